"""All that acts on the soil at one moment. Between two such moments, everything changes linearly."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Loads(NamedTuple):
    mass: np.ndarray  # by element: the share of its weight that acts
    pressure: np.ndarray  # (edges, 2): at the start and the end of each
    flux: np.ndarray
    rain: np.ndarray
    evaporation: np.ndarray
    displacement: np.ndarray  # (nodes, 2): where the supports stand
    level: np.ndarray  # this and the next six are those of `fem.water.groundwater.Heads`
    piezometric: np.ndarray
    standing: np.ndarray
    pond: np.ndarray
    ponded: np.ndarray
    artesian: np.ndarray
    recharge: np.ndarray
    steady: np.ndarray  # by head node: the steady state without drains or vacuum, which sets the water table
    final: np.ndarray  # the same with them: the heads at which there is no excess pore pressure
    prescribed_head: np.ndarray  # wherever the head is not solved for
    pore_pressure: np.ndarray  # where that is prescribed
    vacuum: np.ndarray  # by element, in its drains
    long_term: np.ndarray  # 1 if the soil has had the time to wet or dry to the steady water table
    unreleased: np.ndarray  # the share of the imbalance left by removing soil or supports that is still held

    def sustained(self, has_seepage: bool) -> np.ndarray:
        """The heads that nature keeps up, such as a sloping water level. Only what is above them flows."""
        return self.artesian if has_seepage else self.steady

    def towards(self, end: "Loads") -> Callable[[float], "Loads"]:
        """Gives the loads at a share of the way. Those that do not change are shared, not copied."""
        changes = {name: last - first for name, first, last in zip(self._fields, self, end, strict=True)}
        changing = [(name, getattr(self, name), change) for name, change in changes.items() if np.any(change)]
        return lambda share: self._replace(**{name: first + share * change for name, first, change in changing})
