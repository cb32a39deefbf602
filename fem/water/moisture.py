"""The pore water of a converged state, as it is reported and as new soil is given it."""

from typing import NamedTuple

import numpy as np

from constitutive.soil import Soil
from constitutive.unsaturated.curves import Unsaturated
from fem.elements.local_soil import soil_at
from fem.elements.scanning import memory_at
from fem.elements.suction import bubble_scale
from fem.model import triangle
from fem.model.active_model import ActiveModel
from fem.model.state import State


class Moisture(NamedTuple):
    pore_pressure: np.ndarray  # soil with no retention curve leaves out its steady suction
    acting: np.ndarray  # total less effective stress
    excess: np.ndarray
    saturation: np.ndarray  # NaN for soil with no retention curve
    suction: np.ndarray  # as a law sees it: never negative, and zero for soil with no retention curve
    weight: np.ndarray  # per unit of the volume as placed
    standing: np.ndarray  # the pore pressure with its steady suction: zero on the phreatic line
    drawdown: np.ndarray  # of the steady pore pressure, by drains or a vacuum
    air: np.ndarray  # its pressure, which is the water's where there is no suction; NaN unless it is a field


def moisture(
    active: ActiveModel, state: State, soil: Soil, elements: np.ndarray, at: np.ndarray | None = None
) -> Moisture:
    """(elements, places) for elements of one soil, at places in the reference triangle or else the stress points."""
    grid, water = active.grid, active.model.water.unit_weight
    at = triangle.quadrature(grid.order)[0] if at is None else at
    nodes, coupled = grid.head_nodes[elements], active.coupled[elements, None]
    to_places = triangle.values(grid.order - 1, at).T
    head, steady, final, level = (
        np.where(coupled, heads[nodes], state.piezometric[elements]) @ to_places
        for heads in (grid.heads(state.unknowns), state.steady, state.final, state.level)
    )
    levels = grid.points[:, 1] + grid.displacement(state.unknowns)[:, 1] * active.model.large_strain
    elevation = water * levels[grid.nodes[elements]] @ triangle.values(grid.order, at).T
    local = soil
    if soil.varies:
        local = soil_at(active.model, soil, triangle.values(grid.order, at) @ grid.points[grid.nodes[elements]])
    standing, dry, wet = head - elevation, local.unit_weight, local.saturated_unit_weight
    absent = np.full(head.shape, np.nan)
    if soil.unsaturated is None:
        pressure, weight = head - np.minimum(steady, elevation), np.where(steady > elevation, wet, dry)
        return Moisture(pressure, pressure, head - final, absent, 0 * head, weight, standing, steady - final, absent)

    held, first_voids = soil.unsaturated.held_suction(active.has_table(soil)), soil.unsaturated.void_ratio
    standing = np.where(coupled, standing, np.maximum(standing, -held) if active.has_table(soil) else -held)
    ratio = state.volume_ratio[elements] @ triangle.from_stress_points(grid.order, at).T
    factor = (
        np.maximum(((1 + first_voids) * ratio - 1) / first_voids, 1e-3) ** soil.unsaturated.retention.void_exponent()
    )
    air, over_air, reported = 0.0, standing, absent
    if active.model.air is not None:
        air = (grid.air(state.unknowns)[nodes] * coupled) @ to_places
        over_air, reported = standing - air, np.maximum(air, standing)
        factor = np.where(over_air < 0, factor, bubble_scale(over_air, air, active.model.air.atmosphere))
    else:
        factor = np.where(standing < 0, factor, 1.0)
    found = soil.unsaturated.at(over_air * factor, memory_at(soil.unsaturated, active, state, elements, at, over_air))
    # Only positive pressure counts. What lies between the water level and the steady state is seepage on its way.
    positive, before, after = (np.maximum(value, 0.0) for value in (standing, level - elevation, final - elevation))
    excess = positive - np.clip(positive, np.minimum(before, after), after)
    weight = dry + found.saturation * (wet - dry)
    acting, suction = air + found.chi * over_air, np.maximum(-over_air, 0.0)
    return Moisture(standing, acting, excess, found.saturation, suction, weight, standing, 0 * head, reported)


def nodal_saturation(active: ActiveModel, state: State, soil: Unsaturated, elements: np.ndarray) -> np.ndarray:
    """(elements, head nodes), of coupled soil that has no past."""
    grid, nodes = active.grid, active.grid.head_nodes[elements]
    pressure = (grid.heads(state.unknowns) - active.elevations(state.unknowns))[nodes]
    if active.model.air is not None:
        air = grid.air(state.unknowns)[nodes]
        pressure = (pressure - air) * bubble_scale(pressure - air, air, active.model.air.atmosphere)
    return soil.at(pressure).saturation


def give_initial_suction(active: ActiveModel, state: State, chosen: np.ndarray, kept: np.ndarray) -> None:
    """Sets the heads of the `chosen` elements that are not under water, but at the `kept` head nodes."""
    grid, heads = active.grid, active.grid.heads(state.unknowns)
    elevation = active.elevations(state.unknowns)
    if grid.has_air:
        grid.air(state.unknowns)[grid.heads_of(chosen) & ~kept] = 0.0
    open_to_air = ~kept & (heads < elevation + 1e-9 * grid.extent)
    for soil, elements in active.groups():
        if soil.unsaturated is not None and soil.unsaturated.initial_suction is not None:
            nodes = open_to_air & grid.heads_of(elements[(chosen & active.coupled)[elements]])
            heads[nodes] = elevation[nodes] - soil.unsaturated.initial_suction
