"""Seepage faces: head nodes where the water balance holds only while the pore pressure stays within bounds.

At the upper bound, water leaves as it must: with a bound of zero this is a seepage face, or rain running off. At the
lower bound, the outflow is cut back by up to a given slack: evaporation meets its limit of suction. With equal bounds
and endless slack, the pressure is prescribed. The choice is made anew in every Newton iteration (theory.md, eq. 12).
"""

from typing import NamedTuple

import numpy as np

from fem.elements.group import ElementGroup, Residuals
from fem.elements.kinematics import Element
from fem.model import triangle
from fem.model.grid import Grid


class Bounds(NamedTuple):
    """By head node."""

    lower: np.ndarray
    upper: np.ndarray
    slack: np.ndarray  # volume in the step
    on_head: np.ndarray  # the bounds are heads, not pressures at the node's present level


class SeepageFaces(ElementGroup):
    """Each element is one head node, with the vertical displacements that set its level."""

    def __init__(
        self, grid: Grid, elements: np.ndarray, chosen: np.ndarray, shape: Element, water_weight: float
    ) -> None:
        rows, corners = np.nonzero(chosen[grid.head_nodes[elements]])
        self._nodes, first = np.unique(grid.head_nodes[elements[rows], corners], return_index=True)
        hosts = elements[rows[first]]
        vertical = grid.dofs[hosts, shape.nodes : 2 * shape.nodes]
        super().__init__(np.column_stack([self._nodes + 2 * grid.node_count, vertical]), hosts)
        N = triangle.values(grid.order, triangle.nodes(grid.order - 1))[corners[first]]
        self._rise = water_weight * N * shape.large_strain
        self._elevation = water_weight * grid.head_points[self._nodes, 1]
        self._bound, self._stiffness = np.zeros(len(hosts), bool), np.zeros(len(hosts))
        self._beyond_limit = self._slope = self._stiffness
        self._bounds = Bounds(self._stiffness, self._stiffness, self._stiffness, self._bound)

    def set_bounds(self, bounds: Bounds, stiffness: np.ndarray) -> None:
        """`stiffness` gives each bound the size of the equation that it replaces."""
        self._bounds, self._stiffness = Bounds(*(part[self._nodes] for part in bounds)), stiffness[self.dofs[:, 0]]
        # Dry soil stores next to nothing. With that stiffness, a node just past its limit of suction would lose all
        # its evaporation, and leap to and fro over the limit. So the cut is spread over as much suction again.
        spread = np.maximum(-self._bounds.lower, 1.0)
        self._beyond_limit = np.minimum(self._stiffness, self._bounds.slack / spread)

    def residuals(self, unknowns: np.ndarray) -> Residuals:
        return Residuals(np.zeros(self.dofs.shape))

    def constrain(self, residual: np.ndarray, unknowns: np.ndarray) -> np.ndarray:
        (lower, upper, slack, on_head), heads = self._bounds, self.dofs[:, 0]
        elevation = self._elevation + (self._rise * unknowns[self.dofs[:, 1:]]).sum(axis=1)
        pressure, balance = unknowns[heads] - elevation * ~on_head, residual[heads]
        drying = np.where((pressure < lower) & (slack > 0), self._beyond_limit, self._stiffness)
        too_wet, too_dry = self._stiffness * (pressure - upper), drying * (pressure - lower)
        limited = np.clip(too_dry, balance - slack, balance)
        self._bound = (too_wet >= limited) | ((limited == too_dry) & (slack > 0))
        self._slope = np.where(too_wet >= limited, self._stiffness, drying)
        residual[heads] = np.maximum(limited, too_wet)
        return heads[self._bound]

    def tangents(self, damping: float) -> np.ndarray | None:
        if not self._bound.any():
            return None
        matrices, stiffness = np.zeros((*self.dofs.shape, self.dofs.shape[1])), self._slope * self._bound
        matrices[:, 0, 0] = stiffness
        matrices[:, 0, 1:] = -(stiffness * ~self._bounds.on_head)[:, None] * self._rise
        return matrices
