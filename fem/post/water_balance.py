"""Adds up the water that a stage's steps take in, give out and store."""

from collections import defaultdict

import numpy as np

from fem.elements.continuum import Mode
from fem.elements.pore_water import VALUE
from fem.model.output import RootUptake, WaterBalance
from fem.solvers.system import System

_ROUNDING = 1e-10  # of the volume of the soil; with less water moved, there is no balance to give


class WaterAccount:
    def __init__(self) -> None:
        self._entered = self._left = self._stored = self._rounding = 0.0
        self._last = np.zeros(1)
        self._drawn: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))  # by roots: potential and actual
        self._last_drawn = self._drawn.copy()

    def add(self, system: System) -> None:
        """After a step is committed. A steady state is counted over one day."""
        if not system.flows:
            return
        grid, continuum, scheme = system.active.grid, system.continuum, system.scheme
        at_edges = grid.heads(system.supplied) + scheme.flow_time * system.edge_loads.inflow
        into_drains = scheme.flow_time * continuum.water.sink[:, VALUE] @ continuum.past.first_volume
        recharged = scheme.flow_time * system.loads.recharge.sum()  # what leaves at the water table
        withdrawn = sum(group.withdrawn() for group in system.structures)
        # The time scheme carries a share of each step's flow into the next.
        self._last = np.append(at_edges, (recharged, -into_drains, -withdrawn)) + (
            scheme.memory * self._last if scheme.memory else 0.0
        )
        per_step = 1 / scheme.time if system.mode in (Mode.STEADY, Mode.FINAL) else 1.0
        self._entered += per_step * self._last[self._last > 0].sum()
        self._left -= per_step * self._last[self._last < 0].sum()
        self._rounding = _ROUNDING * max(float(continuum.past.first_volume.sum()), 1.0)
        self._stored += per_step * system.continuum.stored
        for roots in system.uptakes:
            self._last_drawn[roots.name] = roots.uptake() + scheme.memory * self._last_drawn[roots.name]
            self._drawn[roots.name] += self._last_drawn[roots.name]

    def uptake(self) -> dict[str, RootUptake]:
        """Of the roots that asked for water."""
        return {name: RootUptake(*volumes.tolist()) for name, volumes in self._drawn.items() if volumes.any()}

    def total(self) -> WaterBalance | None:
        moved = max(self._entered, self._left, abs(self._stored))
        if moved <= self._rounding:
            return None
        error = abs(self._entered - self._left - self._stored) / moved
        return WaterBalance(*map(float, (self._entered, self._left, self._stored, error)))
