"""The natural sizes of a body's forces, flows and times, against which errors are judged."""

import math

import numpy as np

from constitutive.compiled import inner_kernel
from constitutive.tensors import ISOTROPIC
from fem.elements.continuum import Continuum
from fem.elements.pore_water import BY_HEAD, VALUE

_LEAST_STRESS = 1e-6  # kPa; a scale for soil that carries nothing
_RETAINED = 1e-2  # roughly the water, by volume, that unsaturated soil gives up over its air-entry suction
_DRIVING = 10.0  # times the forces being added; a small load on heavy ground must be balanced too
_LEAST_CARRIED = 1e-4  # of the forces carried; a smaller load is lost in their rounding
_PRESSURE = (0.1, 0.01)  # an error of pore pressure is judged by this share of the mean stress, or by so many kPa
_ROUNDING = 1e-9  # of a head
_MASS_BALANCE = 1e-4  # of the water moved in a step of unsaturated flow; errors of one sign add up over the steps
_NEARLY_SATURATED = 0.1  # of the air-entry suction
_FINEST = 0.1  # the share of the elements that may drain faster than the first step shows


class Scales:
    def __init__(self, continuum: Continuum, free: np.ndarray) -> None:
        grid = continuum.active.grid
        self._continuum = continuum
        is_force = np.arange(grid.size) < 2 * grid.node_count
        self.forces, self.heads = free & is_force, free & ~is_force
        self._head_rows, self._shares = np.flatnonzero(self.heads), 2 * continuum.shape.weights
        self._has_line_nodes = bool((grid.on_line != np.arange(grid.node_count)).any())
        self._volume = continuum.by_element(continuum.past.first_volume).sum(axis=1)
        sides = grid.side_vectors[continuum.elements]
        area = (sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
        self._spacing = np.sqrt(2 * area) / (grid.order - 1)  # between head nodes
        self._coupled = continuum.active.coupled[continuum.elements]
        # Dividing by the width that a node serves turns forces into stresses, so that small elements count too.
        width = self._to_nodes(self._volume / self._spacing, 0.0)
        self._per_width = np.divide(1.0, width, out=np.zeros(grid.size), where=width > 0)
        self.head_volume = self._to_nodes(0.0, self._volume * self._coupled) / grid.head_nodes.shape[1]
        self._unsaturated = continuum.active.unsaturated[continuum.elements]
        self._retained = (
            _RETAINED
            / continuum.active.air_entries[grid.head_nodes[continuum.elements]].max(axis=1)
            * self._unsaturated
        )
        self._beside: np.ndarray | None = None  # the elements along the drained edges
        self._horizon, self._driving = 1e30, np.inf
        # Of the present step.
        self._mobility, self._capacity = np.zeros((2, len(continuum.elements)))
        self.diagonal, self.unit = np.ones((2, grid.size))  # of the matrix, and what brings it near 1
        self.stress, self._stored = _LEAST_STRESS, np.zeros(0)

    def begin_segment(self, horizon: float) -> None:
        """`horizon` is the time at which its first result is wanted."""
        self._horizon, self._driving = horizon, np.inf

    def expect(self, driving: float) -> None:
        """The size of the forces that the segment adds."""
        self._driving = driving

    def begin_step(self, flow_time: float) -> None:
        continuum = self._continuum
        modulus = self._mean(continuum.past.bulk + 4 / 3 * continuum.past.shear)
        self._mobility = self._mean(continuum.water.mobility[:, VALUE])
        if self._unsaturated.any():
            saturated = self._mean(continuum.pores["permeability"]) / continuum.active.model.water.unit_weight
            self._mobility = np.where(self._unsaturated, saturated, self._mobility)
        self._capacity = (
            1 / self._mean(continuum.virgin_modulus) + self._mean(continuum.pores["storage"]) + self._retained
        )
        outflow = self._mobility / self._spacing**2 + self._mean(continuum.water.sink[:, BY_HEAD]) / 6
        stored = self._volume * self._coupled * (1 / modulus + self._retained) / 6
        stiffness = self._volume * modulus / self._spacing**2
        self.diagonal = self._to_nodes(stiffness, stored + flow_time * self._volume * outflow)
        self.unit = 1 / np.sqrt(np.where(self.diagonal > 0, self.diagonal, 1.0))
        self.stress = max(float((np.abs(continuum.stress) @ ISOTROPIC).mean()) / 3, _LEAST_STRESS)
        self._stored = self._to_nodes(0.0, stored)[self._head_rows]

    def force_size(self, forces: np.ndarray) -> float:
        stresses = forces * self._per_width
        return math.sqrt(stresses @ stresses)

    def errors(self, residual: np.ndarray, gross: np.ndarray, unknowns: np.ndarray) -> tuple[float, float]:
        """Of the forces and of the water balance, each relative to the terms that it is the sum of."""
        carried = self.force_size(gross) + _LEAST_STRESS
        force_error = self.force_size(residual) / min(max(_DRIVING * self._driving, _LEAST_CARRIED * carried), carried)
        if len(self._stored) == 0:
            return force_error, 0.0
        pressure, rows = max(_PRESSURE[0] * self.stress, _PRESSURE[1]), self._head_rows
        water_error, rounding = _water_error(rows, residual, gross, unknowns, self.diagonal, self._stored, pressure)
        if self._continuum.nodal_waters and self._continuum.sharpness == 1:
            allowed = _MASS_BALANCE * gross[rows].sum() + 1e-3 * rounding + 1e-10 * self._volume.sum()
            water_error = max(water_error, abs(residual[rows].sum()) / allowed)
        return force_error, water_error

    def smoothing(self, drained_nodes: np.ndarray, flow_time: float) -> np.ndarray:
        """Makes a step that is too short for the mesh drain as evenly as the shortest that does not oscillate.

        In one dimension that is h^2 / (6 cv) (Vermeer and Verruijt, 1981); 6-node triangles need h^2 / (4 cv), and
        15-node ones twice that, which costs them accuracy and is spent only if results are wanted so early.
        Only the two rows of elements along a drained edge need it.
        """
        continuum = self._continuum
        if self._beside is None:
            heads, near = continuum.active.grid.head_nodes[continuum.elements], drained_nodes.copy()
            near[heads[self._coupled & drained_nodes[heads].any(axis=1)]] = True
            self._beside = self._coupled & ~self._unsaturated & near[heads].any(axis=1)
        storage, passed = self._spacing**2 * self._capacity, flow_time * self._mobility
        lacking = storage / 4 - passed
        if continuum.active.grid.order > 2:
            lacking = np.maximum(storage / 6 - passed, storage / 2 - self._horizon * self._mobility)
        return np.repeat(self._beside * np.maximum(lacking, 0.0), continuum.per_element)

    def sharing(self, pressures: np.ndarray) -> np.ndarray:
        """The same for undrained elements that the phreatic line crosses.

        A saturated node there can neither store water nor raise the pressure at stress points that are still dry,
        so it must pass its water on to the element's other nodes.
        """
        continuum = self._continuum
        nodes = continuum.active.grid.head_nodes[continuum.elements]
        nearly_full = pressures[nodes] > -_NEARLY_SATURATED * continuum.active.air_entries[nodes]
        crossed = self._unsaturated & nearly_full.any(axis=1) & (pressures[nodes] < 0).any(axis=1)
        return np.repeat(crossed * self._spacing**2 / (4 * self._mean(continuum.virgin_modulus)), continuum.per_element)

    def shortest_time(self) -> float:
        """The quickest drainage that the mesh can show, leaving out its few finest elements."""
        if not self._coupled.any():
            return np.inf
        times = (self._spacing**2 * self._capacity)[self._coupled] / (6 * self._mobility[self._coupled])
        return float(np.quantile(times, _FINEST))

    def _mean(self, values: np.ndarray) -> np.ndarray:
        return self._continuum.by_element(values) @ self._shares

    def _to_nodes(self, for_movement: np.ndarray | float, for_heads: np.ndarray | float) -> np.ndarray:
        dofs, first_head = self._continuum.all_dofs, 2 * self._continuum.shape.nodes
        grid, values = self._continuum.active.grid, np.empty((2, len(dofs)))
        values[0], values[1], total = for_movement, for_heads, np.zeros(grid.size)
        _spread(dofs, first_head, values, total)
        return grid.to_line_nodes(total) if self._has_line_nodes else total


@inner_kernel
def _spread(dofs: np.ndarray, first_head: int, values: np.ndarray, total: np.ndarray) -> None:
    for e in range(len(dofs)):
        for a in range(dofs.shape[1]):
            total[dofs[e, a]] += values[int(a >= first_head), e]


@inner_kernel
def _water_error(
    rows: np.ndarray,
    residual: np.ndarray,
    gross: np.ndarray,
    unknowns: np.ndarray,
    diagonal: np.ndarray,
    stored: np.ndarray,
    pressure: float,
) -> tuple[float, float]:
    """Its root mean square over the heads' `rows`, and the sum of what is put down to rounding."""
    highest = squares = roundings = 0.0
    for i in rows:
        highest = max(highest, abs(unknowns[i]))
    for k in range(len(rows)):
        rounding = _ROUNDING * diagonal[rows[k]] * highest
        squares += (residual[rows[k]] / (gross[rows[k]] + pressure * stored[k] + rounding)) ** 2
        roundings += rounding
    return math.sqrt(squares / len(rows)), roundings
