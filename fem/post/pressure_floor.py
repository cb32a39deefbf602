"""Warns where a law's `pressure_floor`, rather than its compressibility, sets the settlement of a stage."""

import numpy as np

from constitutive.law import FloorEffect, Loaded, Status
from constitutive.measured_strength import with_past
from constitutive.return_mapping.cam_clay_family import FILL_FLOOR, FLOOR_MATTERS
from constitutive.soil import Soil
from constitutive.tensors import ISOTROPIC
from fem.elements.local_soil import local_soil
from fem.model.active_model import ActiveModel
from fem.model.state import State

_LEAST = 1e-3  # m
_VERTICALS = 50


def floor_warnings(before: ActiveModel, began: State, active: ActiveModel, state: State) -> list[str]:
    """From the stresses at the two ends of a stage."""
    placed = active.in_place & ~before.in_place
    strain = state.strain - began.strain * ~placed[:, None, None]
    whole = float((np.abs(strain[..., 1]) * state.first_volume)[active.in_place].sum())
    is_fill, found = active.grid.elements_of(active.model.absent), []
    for soil, elements in active.groups():
        for fill in (False, True):
            own = elements[is_fill[elements] == fill]
            if not len(own) or not soil.law.state_names:
                continue
            local = local_soil(active, soil, own)
            if soil.sized_by_su and before.in_place[own].all():
                local = with_past(local, began.past_vertical[own].ravel())
            loaded = _loaded(local, type(soil.law), before, began, state, own, strain)
            effect = local.law.effect_of_floor(active.grid.stress_points[own, :, 1].ravel(), loaded, local.history)
            # A floor that was raised for fill is the stiffness chosen for it as placed.
            if effect is None or (fill and effect.floor > FILL_FLOOR):
                continue
            # Soil that has cracked or failed moves by its strength, whatever its stiffness.
            intact = (state.status[own] < Status.SHEAR_FAILURE) | (strain[own, :, :3].sum(axis=-1) > 0)
            lost = effect.strain.reshape(intact.shape) * intact * state.first_volume[own]
            largest = _largest_on_a_vertical(active, own, lost.sum(axis=1) / state.first_volume[own].sum(axis=1))
            if abs(lost.sum()) > FLOOR_MATTERS * whole and abs(largest) > _LEAST:
                found.append(_message(soil, effect, largest, fill))
    return found


def _loaded(
    soil: Soil, kind: type, before: ActiveModel, began: State, state: State, elements: np.ndarray, strain: np.ndarray
) -> Loaded:
    """Soil that came in this stage, as fill or with another law, starts from its own history."""
    suction = max(soil.unsaturated.initial_suction or 0.0, 0.0) if soil.unsaturated else 0.0
    carried = suction * float(soil.unsaturated.at(np.array(-suction)).chi) if soil.unsaturated else 0.0
    as_placed = carried * np.array(ISOTROPIC)
    stress = np.where(before.in_place[elements, None, None], began.stress[elements], as_placed).reshape(-1, 4)
    alike = before.by_element([type(old.law) is kind for old in before.soils.values()])
    new = np.repeat(~(before.in_place & alike)[elements], began.stress.shape[1])
    first = np.where(before.in_place[elements, None], began.suction[elements], suction).ravel()
    internal = np.zeros((len(stress), len(soil.law.state_names)))
    if new.any():
        level = before.grid.stress_points[elements, :, 1].ravel()
        internal[new] = soil.law.initial_state(soil.law.parameters(level), stress, soil.history, first)[new]
    if not new.all():
        internal[~new] = began.internal[elements].reshape(len(stress), -1)[~new, : internal.shape[1]]
    end_stress, end_suction = state.stress[elements].reshape(-1, 4), state.suction[elements].ravel()
    return Loaded(stress, internal, end_stress, strain[elements].reshape(-1, 4), first, end_suction)


def _largest_on_a_vertical(active: ActiveModel, elements: np.ndarray, strain: np.ndarray) -> float:
    """Of the elements' strains times their heights. A triangle is tallest at its middle corner."""
    x = np.sort(active.grid.points[active.grid.nodes[elements, :3], 0], axis=1)
    sides = active.grid.side_vectors[elements]
    tallest = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / (x[:, 2] - x[:, 0])
    at = x.min() + np.ptp(x) * (np.arange(_VERTICALS)[:, None] + 0.5) / _VERTICALS
    rising, falling = (at - x[:, 0]) / (x[:, 1] - x[:, 0] + 1e-12), (x[:, 2] - at) / (x[:, 2] - x[:, 1] + 1e-12)
    sums = np.clip(np.minimum(rising, falling), 0.0, 1.0) @ (tallest * strain)
    return float(sums[np.abs(sums).argmax()])


def _message(soil: Soil, effect: FloorEffect, largest: float, fill: bool) -> str:
    size = f"up to about {abs(largest):.2g} m more"
    cause = f'pressure_floor ({effect.floor:g} kPa) governs the stiffness of "{soil.name}"'
    change = f"with {effect.lower:g} kPa it would {'compress' if largest > 0 else 'swell'} by {size} in this stage"
    if fill:
        mend = "Raise it to the mean stress that compaction and suction leave in the fill, such as 10 kPa"
        return f"{cause}, which is placed with no stress: {change}. {mend}."
    return f"{cause}, whose stress is lower than that: {change}. Lower materials.{soil.name}.pressure_floor."
