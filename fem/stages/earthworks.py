"""Brings soil into the state: the ground at the start, and new fill."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.elements.placed_water import note_placed
from fem.elements.skeleton import volumes
from fem.model.active_model import ActiveModel
from fem.model.boundary import Boundary
from fem.model.grid import Grid
from fem.model.output import Placed
from fem.model.state import State
from fem.stages.placing import raise_to_level, ride, top_nodes
from fem.stages.soil_history import start_laws
from fem.water.moisture import give_initial_suction, moisture, nodal_saturation

Overheight = Callable[[np.ndarray], np.ndarray]


class NewFill(NamedTuple):
    elements: np.ndarray
    nodes: np.ndarray  # those that did not exist before
    top: np.ndarray  # the nodes along its top, from left to right
    drawn_volume: float
    volume: float
    raised: np.ndarray  # by node: how far above where it would stand, had the fill kept its thickness


def ground(active: ActiveModel) -> State:
    """The state before the first stage: no stress, and still water."""
    state = State.unloaded(active)
    state.first_volume = volumes(active, np.arange(active.grid.element_count), state.unknowns)
    give_initial_suction(active, state, active.in_place, np.zeros(active.grid.head_count, bool))
    start_laws(active, state, active.in_place)
    return state


def place(active: ActiveModel, state: State, new: np.ndarray, overheight: Overheight | None) -> NewFill:
    """`active` has the `new` elements in place. Without an `overheight` they keep their volume."""
    grid, elements = active.grid, np.flatnonzero(new)
    boundary, attached = Boundary(active, active.conditions), grid.nodes_of(active.in_place & ~new)
    present = attached | grid.line_nodes(active.in_place & ~new)
    attached = _join(state, grid, active.nodes & ~present, active.in_place & ~new) | attached
    riding = unknowns = ride(active, elements, attached, boundary.restrained(), state.unknowns)
    top = top_nodes(boundary, elements)
    if overheight is not None:
        unknowns = raise_to_level(active, elements, attached, top, riding, overheight)
    drawn, placed = volumes(active, elements, np.zeros(grid.size)), volumes(active, elements, unknowns)
    if active.model.large_strain:
        state.first_volume[elements], state.mass[elements] = placed, 1.0
    else:
        # The mesh stays as drawn, so fill that makes up for settlement adds only its weight.
        state.first_volume[elements] = drawn
        state.mass[elements] = placed.sum(axis=1) / volumes(active, elements, riding).sum(axis=1)
    nodes = grid.nodes_of(new) & ~attached
    state.unknowns = unknowns
    state.datum[nodes] = state.stage_datum[nodes] = grid.displacement(unknowns)[nodes]
    _join(state, grid, active.line_nodes & ~present & ~attached, new)
    state.stress[elements] = state.strain[elements] = state.status[elements] = 0
    state.volume_ratio[elements], state.submergence[elements] = 1.0, np.nan
    _start_fill(active, state, new)
    volume = float((state.first_volume[elements].sum(axis=1) * state.mass[elements]).sum())
    in_order = top.ravel()[np.argsort(grid.points[top.ravel(), 0])]
    return NewFill(elements, nodes, in_order, float(drawn.sum()), volume, grid.displacement(unknowns - riding)[:, 1])


def _start_fill(active: ActiveModel, state: State, new: np.ndarray) -> None:
    """Each soil starts from its own suction, even at the head nodes that it shares with another."""
    grid, shared = active.grid, active.grid.heads_of(active.coupled & ~new)
    alone = state.unknowns.copy()
    grid.heads(alone)[shared] = state.level[shared]
    give_initial_suction(active, state, new, shared)
    together = state.unknowns
    for soil, elements in active.groups():
        if not len(own := elements[new[elements]]):
            continue
        chosen = np.isin(np.arange(grid.element_count), own)
        if soil.unsaturated is not None and active.coupled[own].all():
            held = nodal_saturation(active, state, soil.unsaturated, own)
            state.unknowns = alone.copy()
            give_initial_suction(active, state, chosen, np.zeros_like(shared))
            note_placed(active, state, own, held, nodal_saturation(active, state, soil.unsaturated, own))
        # Fill is born with no total stress: its suction is all that it carries.
        state.stress[own, :, :3] = np.maximum(-moisture(active, state, soil, own).acting, 0.0)[..., None]
        start_laws(active, state, chosen)
        state.unknowns = together
        # A leap of suction would crack soil that weighs nothing yet, and leave it no stiffness to begin with.
        state.suction[own] = moisture(active, state, soil, own).suction


def _join(state: State, grid: Grid, nodes: np.ndarray, elements: np.ndarray) -> np.ndarray:
    """Those of the `nodes` that face these elements across an interface start where their twins stand."""
    twins = grid.twins(elements)
    joined = nodes & grid.nodes_of(elements)[twins]
    state.unknowns = state.unknowns.copy()
    for values in (grid.displacement(state.unknowns), state.datum, state.stage_datum):
        values[joined] = values[twins[joined]]
    return joined


def quantities(active: ActiveModel, fills: list[NewFill]) -> Placed:
    """The lifts' extra thicknesses are added up along each vertical."""
    x = active.grid.points[:, 0]
    verticals = np.unique(np.concatenate([x[fill.nodes] for fill in fills]))
    extra = np.zeros(len(verticals))
    for fill in (fill for fill in fills if len(fill.top)):
        extra += np.interp(verticals, x[fill.top], fill.raised[fill.top], left=0.0, right=0.0)
    drawn, volume = sum(fill.drawn_volume for fill in fills), sum(fill.volume for fill in fills)
    return Placed(drawn, volume, float(extra.max(initial=0.0)))
