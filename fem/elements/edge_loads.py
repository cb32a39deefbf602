"""Pressure, standing water and inflow on edges (theory.md, eq. 5). In large strain they follow the edge as it moves."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.elements.group import ElementGroup, Residuals, TimeStep
from fem.elements.kinematics import Element
from fem.model import triangle
from fem.model.boundary import Boundary


class EdgePressures(NamedTuple):
    """Each is (edges, 2), from the start of an edge to its end. The soil that is pushed lies on the left."""

    nodes: np.ndarray
    total: np.ndarray
    water: np.ndarray  # the part that is standing water


class EdgeLoads(ElementGroup):
    def __init__(self, boundary: Boundary, loaded: np.ndarray, shape: Element, water_weight: float) -> None:
        """`loaded` marks the edges that carry a pressure or a flux at any time."""
        grid, order = boundary.grid, boundary.grid.order
        flooded = np.zeros(grid.edge_count, bool)
        flooded[boundary.open_to_water()] = True
        self.edges = np.flatnonzero(loaded | flooded)
        self._nodes, self._head_nodes = boundary.nodes(self.edges), boundary.head_nodes(self.edges)
        super().__init__(np.hstack([self._nodes, self._nodes + grid.node_count]), boundary.element[self.edges])
        self._grid, self._shape, self._water_weight = grid, shape, water_weight
        self._flooded = flooded[self.edges, None]
        at, self._weights = triangle.side_quadrature(order)
        self._linear = np.column_stack([1 - at[:, 0], at[:, 0]])
        self._N = triangle.values(order, at)[:, triangle.side_nodes(order)[0]]
        self._dN = triangle.gradients(order, at)[:, 0, triangle.side_nodes(order)[0]]
        self._N_h = triangle.values(order - 1, at)[:, triangle.side_nodes(order - 1)[0]]
        self._by_axis = np.stack([self._nodes, self._nodes + grid.node_count])
        self._to_points, drawn = np.stack([self._dN.T, self._N.T])[:, None], grid.points[self._nodes].transpose(2, 0, 1)
        self._drawn = (drawn - drawn[..., :1]) @ self._to_points  # (slope or place, axis, edges, points)
        self._drawn[1] += drawn[..., :1]
        # At the points along each edge; `_run` and `_rise` are its tangent, and `_ring` its weight of integration.
        self._applied, self._pond, self._ponded, self._under_water = np.zeros((4, len(self.edges), len(at)))
        self._pressure, self._run, self._rise, self._ring = np.zeros((4, len(self.edges), len(at)))
        self.edge_inflow = np.zeros(len(self.edges))
        self.inflow: np.ndarray = np.zeros(grid.head_count)
        self.evaporation: np.ndarray = np.zeros(grid.head_count)

    def begin_step(self, step: TimeStep) -> None:
        loads, edges = step.loads, (self.edges, None)
        self._applied, self._pond = loads.pressure[self.edges] @ self._linear.T, loads.pond[self.edges] @ self._N_h.T
        self._ponded = self._flooded * loads.ponded[edges]
        self._measure(step.unknowns)
        # Inflow is taken on the shape at the start of the step.
        length, plan = np.hypot(self._run, self._rise) * self._ring, np.maximum(-self._run, 0.0) * self._ring
        lost = (loads.evaporation[edges] * plan) @ self._N_h
        rates = (loads.flux[edges] * length + loads.rain[edges] * plan) @ self._N_h - lost
        self.edge_inflow = rates.sum(axis=1)
        self.inflow, self.evaporation = (
            np.bincount(self._head_nodes.ravel(), nodal.ravel(), self._grid.head_count) for nodal in (rates, lost)
        )

    def residuals(self, unknowns: np.ndarray) -> Residuals:
        if self._shape.large_strain:
            self._measure(unknowns)
        push = self._pressure * self._ring
        return Residuals(np.concatenate([(push * self._rise) @ self._N, -(push * self._run) @ self._N], axis=1))

    def tangents(self, damping: float) -> np.ndarray | None:
        if not self._shape.large_strain:
            return None
        widening = self._pressure * self._weights * (2 * np.pi * self._shape.axisymmetric)
        sinking = -self._water_weight * self._under_water * self._ring
        turning, rise, run = self._pressure * self._ring, self._rise, self._run
        amounts = np.concatenate([turning, widening * rise, sinking * rise, widening * run, sinking * run], axis=1)
        return (amounts @ self._patterns).reshape(*self.dofs.shape, self.dofs.shape[1])

    @cached_property
    def _patterns(self) -> np.ndarray:
        """The matrix that a unit of each of the five amounts in `tangents` gives, at each point along the edge."""
        turned, spread = (self._N[:, :, None] * other[:, None, :] for other in (self._dN, self._N))
        blocks = [[0, 1], [-1, 0]], [[1, 0], [0, 0]], [[0, 1], [0, 0]], [[0, 0], [-1, 0]], [[0, 0], [0, -1]]
        patterns = [np.kron([block], own) for block, own in zip(blocks, (turned, *[spread] * 4), strict=True)]
        return np.concatenate(patterns).reshape(5 * len(self._N), -1)

    @cached_property
    def _to_ends(self) -> np.ndarray:
        return np.linalg.pinv(self._linear).T

    def pressures(self) -> EdgePressures:
        to_ends = self._to_ends
        return EdgePressures(
            self._nodes[:, [0, -1]], self._pressure @ to_ends, (self._pressure - self._applied) @ to_ends
        )

    def _measure(self, unknowns: np.ndarray) -> None:
        at_points = self._drawn + unknowns[self._by_axis] @ self._to_points if self._shape.large_strain else self._drawn
        (self._run, self._rise), (radius, level) = at_points
        self._ring = self._weights * (2 * np.pi * radius) if self._shape.axisymmetric else self._weights
        standing = self._pond - self._water_weight * level
        self._under_water = self._ponded * (standing >= 0)
        self._pressure = self._applied + self._under_water * standing
