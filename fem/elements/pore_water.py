"""What the water does at a stress point: its pressure, weight, amount and ease of flow.

Soil with no retention curve stays saturated. Its steady suction above the water table is left out of the effective
stress, so the pressure that acts is the excess plus the steady pressure where that is positive. Its weight
follows the water table only as fast as water can enter or leave it.
"""

import math
from typing import NamedTuple

import numpy as np

from constitutive.compiled import inlined_kernel, inner_kernel, kernel

VALUE, BY_HEAD, BY_LEVEL, BY_VOLUME = range(4)

PORES = np.dtype(
    [
        (name, np.float64)
        for name in (
            "unit_weight",
            "saturated_unit_weight",
            "mass",  # share of the soil's weight that acts; rises from 0 while it is placed
            "coupled",  # 1 where the pore pressure is solved for, 0 where the soil drains freely
            "storage",  # porosity over the bulk modulus of water
            "band",  # steady pressure over which the water table is smoothed, so that Newton's method sees it
            "steady",  # head
            "driest",  # the range to which flow can bring its submergence in this step
            "wettest",
            "permeability",  # vertical, at `tested_volume`
            "tested_volume",
            "opening",  # d ln(permeability) / d(volume ratio)
            "anisotropy",
            "drain_factor",  # 8 / (mu De^2) of Hansbo's solution; 0 without drains
            "well_resistance",  # its share of mu, over the horizontal permeability
            "drain_head",
        )
    ],
    align=True,
)


class PoreWater(NamedTuple):
    """Each is (points, 4): the value, and its slopes on the head, the level and the volume ratio."""

    pressure: np.ndarray  # total less effective stress
    suction: np.ndarray  # as the law sees it
    weight: np.ndarray  # these three are per unit of the volume as placed
    content: np.ndarray
    sink: np.ndarray  # into drains, per day
    mobility: np.ndarray  # vertical permeability over the unit weight of water

    @classmethod
    def blank(cls, points: int) -> "PoreWater":
        return cls(*(np.zeros((points, 4)) for _ in cls._fields))


class Place(NamedTuple):
    head: np.ndarray
    level: np.ndarray
    volume_ratio: np.ndarray
    water_weight: float
    large_strain: bool


@inner_kernel
def saturated(pores: np.ndarray, place: Place, out: PoreWater) -> None:
    water, moved = place.water_weight, 1.0 if place.large_strain else 0.0
    for i in range(len(pores)):
        soil, head, ratio = pores[i], place.head[i], place.volume_ratio[i]
        steady = soil.steady - water * place.level[i]
        positive, below, _ = _below_table(steady, soil.band)
        store(out.pressure, i, (positive + soil.coupled * (head - soil.steady), soil.coupled, -water * below, 0.0))
        submergence = min(max(steady, soil.driest), soil.wettest)
        _, wet, wetting = _below_table(submergence, soil.band)
        wetting *= submergence == steady

        # The solids keep their weight. Pores that hold water lose weight as they close.
        swell = moved * (ratio - 1.0)
        when_dry = soil.mass * (soil.unit_weight + soil.coupled * water * swell)
        when_wet = soil.mass * (soil.saturated_unit_weight - water) + water * (1.0 + swell)
        with_volume = moved * water * (wet + (1.0 - wet) * soil.mass * soil.coupled)
        weight = when_dry + wet * (when_wet - when_dry)
        store(out.weight, i, (weight, 0.0, -water * wetting * (when_wet - when_dry), with_volume))
        if soil.coupled == 0.0:
            continue

        content = ratio + soil.storage * (head - water * place.level[i])
        store(out.content, i, (content, soil.storage, -water * soil.storage, 1.0))
        permeability = soil.permeability
        if soil.opening != 0.0:
            permeability *= math.exp(min(soil.opening * (ratio - soil.tested_volume), 30.0))
        store(out.mobility, i, (permeability / water, 0.0, 0.0, soil.opening * permeability / water))
        horizontal = permeability * soil.anisotropy
        unhindered = 1.0 / (1.0 + soil.well_resistance * horizontal)
        rate = soil.drain_factor * horizontal * unhindered * (1.0 + swell) / water
        sink = rate * (head - soil.drain_head)
        store(out.sink, i, (sink, rate, 0.0, sink * (soil.opening * unhindered + moved / (1.0 + swell))))


@kernel
def _below_table(steady: float, band: float) -> tuple[float, float, float]:
    """max(steady, 0), rounded within the band, and its first two derivatives."""
    if steady >= band:
        return steady, 1.0, 0.0
    if steady <= -band:
        return 0.0, 0.0, 0.0
    return (steady + band) ** 2 / (4.0 * band), (steady + band) / (2.0 * band), 0.5 / band


@inlined_kernel
def store(quantity: np.ndarray, i: int, values: tuple[float, float, float, float]) -> None:
    quantity[i, 0], quantity[i, 1], quantity[i, 2], quantity[i, 3] = values
