"""Roots as a sink of water, spread over a depth below the ground surface and cut back as the soil dries.

The cut is the dry half of Feddes's function. Like the water that the pores store, the sink is lumped at the head nodes.
"""

import numpy as np

from fem.elements.group import ElementGroup, Residuals, TimeStep
from fem.model import triangle
from fem.model.active_model import ActiveModel
from fem.model.roots import Roots
from fem.model.state import State

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3.0)


def uptakes(active: ActiveModel, state: State) -> list["Uptake"]:
    found = [(roots, supplied_areas(roots, active)[0]) for roots in active.model.roots]
    return [Uptake(roots, active, state, areas) for roots, areas in found if areas.any()]


def supplied_areas(plant: Roots, active: ActiveModel) -> tuple[np.ndarray, float]:
    """(elements, head nodes): the level area whose water each supplies. Also the share of the roots left out.

    Those are in soil with no retention curve or no permeability. The others on their vertical make up for them.
    """
    grid, areas = active.grid, np.zeros(active.grid.head_nodes.shape)
    x, widths, vertical, element, bottom, top = _verticals(active, plant.x)
    surface = np.full(len(x), -np.inf)
    np.maximum.at(surface, vertical, top)
    length = np.maximum(top - np.maximum(bottom, surface[vertical] - plant.depth), 0.0)
    y = top[:, None] - length[:, None] * _GAUSS
    density = 1.0 - (plant.distribution == "linear") * (surface[vertical, None] - y) / plant.depth
    every = density * length[:, None]
    roots = every * active.unsaturated[element, None]
    if not roots.any():
        return areas, 1.0
    left_out = 1.0 - widths[vertical] @ roots.sum(axis=1) / (widths[vertical] @ every.sum(axis=1))
    plan = widths * (2 * np.pi * x if active.model.axisymmetric else 1.0)
    roots *= (plan / np.maximum(np.bincount(vertical, roots.sum(axis=1), len(x)), 1e-300))[vertical, None]
    corners = grid.points[grid.nodes[element, :3]]
    offsets = np.stack(np.broadcast_arrays(x[vertical, None], y), axis=2) - corners[:, :1]
    places = offsets @ np.linalg.inv(corners[:, 1:] - corners[:, :1])
    # Cubic functions go negative, and roots must not give water.
    shares = np.maximum(triangle.values(grid.order - 1, places.reshape(-1, 2)), 0.0)
    np.add.at(areas, np.repeat(element, 2), shares * (roots.ravel() / shares.sum(axis=1))[:, None])
    return areas, float(left_out)


def _verticals(active: ActiveModel, span: tuple[float, float]) -> tuple[np.ndarray, ...]:
    """Their x and widths; then, for each crossing of an element, the vertical, the element, and its two levels."""
    elements = np.flatnonzero(active.in_place)
    corners = active.grid.points[active.grid.nodes[elements, :3]]
    breaks = np.unique(np.clip(corners[..., 0], *span))
    x, widths = (breaks[:-1, None] + np.diff(breaks)[:, None] * _GAUSS).ravel(), np.repeat(np.diff(breaks) / 2, 2)
    first, last = (np.searchsorted(x, ends) for ends in (corners[..., 0].min(axis=1), corners[..., 0].max(axis=1)))
    crossed = np.repeat(np.arange(len(elements)), last - first)
    vertical = np.arange(len(crossed)) + (last - np.cumsum(last - first))[crossed]
    start, side = corners[crossed], np.roll(corners[crossed], 1, axis=1) - corners[crossed]
    with np.errstate(all="ignore"):
        along = (x[vertical, None] - start[..., 0]) / side[..., 0]
        y, cut = start[..., 1] + along * side[..., 1], (along >= 0) & (along <= 1)
    bottom, top = y.min(axis=1, where=cut, initial=np.inf), y.max(axis=1, where=cut, initial=-np.inf)
    return x, widths, vertical, elements[crossed], bottom, top


class Uptake(ElementGroup):
    def __init__(self, roots: Roots, active: ActiveModel, state: State, areas: np.ndarray) -> None:
        hosts = np.flatnonzero(areas.any(axis=1))
        self._nodes, self._areas = active.grid.head_nodes[hosts], areas[hosts]
        super().__init__(self._nodes + 2 * active.grid.node_count, hosts)
        self.name = roots.name
        self._roots, self._active, self._state = roots, active, state
        self._demand, self._elevations, self._vigour = np.zeros((3, *self.dofs.shape))
        self._range = roots.wilting_suction - roots.limiting_suction

    def begin_step(self, step: TimeStep) -> None:
        rate = self._roots.rate(self._state.time + step.scheme.time / 2)
        self._demand = step.scheme.flow_time * rate * self._areas
        self._elevations = self._active.elevations(step.unknowns)[self._nodes]

    def residuals(self, unknowns: np.ndarray) -> Residuals:
        suction = self._elevations - unknowns[self.dofs]
        self._vigour = np.clip((self._roots.wilting_suction - suction) / self._range, 0.0, 1.0)
        drawn = self._demand * self._vigour
        return Residuals(drawn, drawn)

    def tangents(self, damping: float) -> np.ndarray:
        slope = self._demand * ((self._vigour > 0) & (self._vigour < 1)) / self._range
        return slope[:, :, None] * np.eye(self.dofs.shape[1])

    def withdrawn(self) -> float:
        return float((self._demand * self._vigour).sum())

    def uptake(self) -> np.ndarray:
        """The potential and the actual volume, in the step last evaluated."""
        return np.array([self._demand.sum(), self.withdrawn()])
