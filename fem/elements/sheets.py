"""Geotextiles and geogrids: membranes that carry tension only, up to a strength, and may creep (theory.md, eq. R1).

In axisymmetry a sheet carries a hoop force too, with the same law and no coupling, as in a grid.
"""

from typing import NamedTuple

import numpy as np

from fem.elements.group import ElementGroup, Residuals, TimeStep
from fem.elements.kinematics import Element
from fem.model import triangle
from fem.model.active_model import ActiveModel
from fem.model.sheet import RETARDATIONS, Sheet
from fem.model.state import State

_LEAST_STIFFNESS = 1e-6  # of EA, in the tangent alone; nothing else may hold the nodes of a slack sheet


class _Shape(NamedTuple):
    """By element and stress point; then by direction, which is along the sheet and, in axisymmetry, round the axis."""

    size: np.ndarray  # the length of the tangent, and the radius
    growth: np.ndarray  # the derivatives of those on the unknowns


class SheetElements(ElementGroup):
    def __init__(
        self, sheet: Sheet, active: ActiveModel, state: State, shape: Element, laid: np.ndarray, points: np.ndarray
    ) -> None:
        """`laid` marks the sheet's edges that are in place. `points` are the nodes at no displacement."""
        grid, order = active.grid, active.grid.order
        nodes, hosts = active.nodes_along(sheet, laid)
        super().__init__(np.hstack([nodes, nodes + grid.node_count]), hosts)
        self.sheet, self._state, self._laid, self._large_strain = sheet, state, laid, shape.large_strain
        self._stiffness, self._strength, self._directions = sheet.EA, sheet.strength, 1 + shape.axisymmetric
        at, weights = triangle.side_quadrature(order - 1)  # the fewest points that leave no free mode
        self._N = triangle.values(order, at)[:, triangle.side_nodes(order)[0]]
        self._dN = triangle.gradients(order, at)[:, 0, triangle.side_nodes(order)[0]]
        self._points = points[nodes].swapaxes(1, 2).copy()
        self._shape = self._measure(state.unknowns)
        self._past = state.history(sheet.key, sheet.unlaid(len(weights), self._directions), laid)
        self._past["size"] = np.where(np.isnan(self._past["size"]), self._shape.size, self._past["size"])
        # Forces and strains are those of the width and length that it had when it was laid.
        self._area = (weights * self._past["size"].prod(axis=2) * (2 * np.pi if shape.axisymmetric else 1.0))[..., None]
        self.begin_step_at(state.unknowns, 0.0)
        self.residuals(state.unknowns)

    def for_collapse(self, stiffness: float, strength: float) -> None:
        """A collapse load depends on neither stiffness nor slack, so both may be chosen to reach it soon."""
        self._stiffness, self._strength, self._past["slack"] = max(stiffness, self.sheet.EA), strength, 0.0

    def begin_step(self, step: TimeStep) -> None:
        self.begin_step_at(step.unknowns, step.scheme.time)

    def begin_step_at(self, unknowns: np.ndarray, time: float) -> None:
        """Creep is a chain of Kelvin units, integrated exactly for a force that changes evenly over the step."""
        self._start, self._time = unknowns[self.dofs], time
        self._first = self._measure(unknowns) if self._large_strain else self._shape
        self._modulus, self._crept, self._following = self._stiffness, np.zeros(self._past["creep"].shape), np.zeros(1)
        if self.sheet.creep and time > 0:
            compliances, ratio = self.sheet.compliances(), time / (self.sheet.creep_time * RETARDATIONS)
            reached = -np.expm1(-ratio)
            self._crept = (compliances * self._past["force"][..., None] - self._past["creep"]) * reached
            self._following = compliances * (1 - reached / ratio)
            self._modulus = 1 / (1 / self._stiffness + self._following.sum())

    def residuals(self, unknowns: np.ndarray) -> Residuals:
        past = self._past
        if self._large_strain:
            self._shape = self._measure(unknowns)
            self._strain = (self._shape.size - self._first.size) / past["size"]
        else:
            self._strain = (
                np.einsum("eqda,ea->eqd", self._shape.growth, unknowns[self.dofs] - self._start) / past["size"]
            )
        self._trial = past["force"] + self._modulus * (self._strain - past["slack"] - self._crept.sum(axis=-1))
        self._force = np.minimum(np.maximum(self._trial, 0.0), self._strength)
        values = np.einsum("eqd,eqda->ea", self._area * self._force / past["size"], self._shape.growth)
        return Residuals(values, np.abs(values))

    def tangents(self, damping: float) -> np.ndarray:
        shape, size, taut = self._shape, self._past["size"], self._force == self._trial
        modulus = self._modulus * (np.maximum(taut, _LEAST_STIFFNESS) + damping)
        matrices = np.einsum("eqda,eqdb->eab", (self._area * modulus / size**2)[..., None] * shape.growth, shape.growth)
        if self._large_strain:  # the membrane effect
            tension = (self._area * self._force / (size * shape.size))[..., :1]
            along_x, along_y = np.split(shape.growth[:, :, 0], 2, axis=2)
            across = np.concatenate([-along_y, along_x], axis=2)
            matrices += (tension * across).swapaxes(1, 2) @ across
        return matrices

    def stiffening(self) -> float:
        """The work of the force gained in this step on the step's strain."""
        return float((self._area * (self._force - self._past["force"]) * self._strain).sum())

    def commit(self) -> None:
        past, gained = self._past, self._force - self._past["force"]
        breaks = (self._trial > self._strength) & np.isnan(past["ruptured"])
        share = np.maximum(gained[breaks], 0.0) / np.maximum((self._trial - past["force"])[breaks], 1e-300)
        past["ruptured"][breaks] = self._state.time + share * self._time
        past["creep"] += self._crept + gained[..., None] * self._following
        past["strain"] += self._strain
        past["force"], past["slack"] = self._force, np.maximum(-self._trial, 0.0) / self._modulus
        self._state.structures[self.sheet.key][self._laid] = past

    def _measure(self, unknowns: np.ndarray) -> _Shape:
        places = self._points + unknowns[self.dofs].reshape(self._points.shape) * self._large_strain
        run = (places - places[..., :1]) @ self._dN.T
        size = np.empty((*run.shape[::2], self._directions))
        size[..., 0] = np.hypot(run[:, 0], run[:, 1])
        tangent, growth = run.swapaxes(1, 2) / size[..., :1], np.zeros((*size.shape, *places.shape[1:]))
        growth[:, :, 0] = tangent[..., None] * self._dN[:, None]
        if self._directions == 2:
            size[..., 1], growth[:, :, 1, 0] = places[:, 0] @ self._N.T, self._N
        return _Shape(size, growth.reshape(*size.shape, -1))


def sheet_elements(
    active: ActiveModel, state: State, shape: Element, points: np.ndarray, settled: np.ndarray
) -> list[SheetElements]:
    """A sheet is laid on soil that has `settled` under its own weight, or inside soil that is being placed."""
    groups = []
    for sheet in active.model.sheets:
        if (laid := active.laid(sheet, settled)).any():
            groups.append(SheetElements(sheet, active, state, shape, laid, points))
    return groups
