"""Makes new fill hold the water that it was placed with (docs/unsaturated.md).

Water is stored at the head nodes, and fill shares some of those with the soil beside it. There it starts with that
soil's pressure, and so with another saturation than its own. The difference is drawn from those nodes as the fill's
weight comes on, so that whatever wets the fill has come from somewhere.
"""

import numpy as np

from fem.elements.group import TimeStep
from fem.elements.suction import NodalWater
from fem.model.active_model import ActiveModel
from fem.model.state import State

_KEY = "placed_water"  # (2, elements, head nodes): the saturation that the balance has counted, and that as placed
_SOON = 1.0  # days, over which a difference that an undrained stage has left is made up


def note_placed(active: ActiveModel, state: State, elements: np.ndarray, held: np.ndarray, placed: np.ndarray) -> None:
    """Both are saturations, (elements, head nodes)."""
    noted = state.structures.setdefault(_KEY, np.zeros((2, *active.grid.head_nodes.shape)))
    noted[:, elements] = held, placed


def still_owed(state: State, elements: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The saturation that is yet to be drawn, at these places among each element's head nodes."""
    if _KEY not in state.structures:
        return np.zeros(nodes.shape)
    counted, placed = state.structures[_KEY][:, elements[:, None], nodes]
    return counted - placed


class PlacedWater:
    def __init__(self, active: ActiveModel, state: State, elements: np.ndarray, waters: list[NodalWater]) -> None:
        """With no `waters`, as in the long term, the water that was placed no longer matters."""
        self._state, self._elements, self._waters = state, elements, waters
        self._is_due = _KEY in state.structures
        if self._is_due:
            ground = active.coupled & ~(active.unsaturated & active.grid.elements_of(active.model.absent))
            self._in_fill = ~active.grid.heads_of(ground)[active.grid.head_nodes[elements]]
            self._weighed = self._weighing = np.ones((len(elements), 1))

    def begin_step(self, step: TimeStep) -> None:
        if not self._is_due:
            return
        self._weighing = (step.loads.mass / self._state.mass)[self._elements, None]
        if step.loads.unreleased == 1:
            self._weighed = self._weighing
        left, time = 1 - self._weighed, step.scheme.flow_time
        share = np.where(left > 1e-9, (self._weighing - self._weighed) / np.maximum(left, 1e-9), min(time / _SOON, 1.0))
        # Undrained ground must not consolidate into the fill.
        share = share * (self._in_fill | (time > 0))
        counted, placed = self._state.structures[_KEY][:, self._elements]
        self._counted = counted + share * (placed - counted)
        for water in self._waters:
            water.recounted = counted[water.rows], self._counted[water.rows]

    def commit(self) -> None:
        if not self._is_due:
            return
        noted = self._state.structures[_KEY]
        noted[0, self._elements] = self._counted if self._waters else noted[1, self._elements]
        self._weighed = self._weighing
        if np.abs(noted[0] - noted[1]).max() < 1e-12:
            del self._state.structures[_KEY]
            self._is_due = False
            for water in self._waters:
                water.recounted = (np.zeros_like(water.recounted[0]),) * 2
