"""What an analysis hands out. Stress, strain and pore pressure are positive in compression."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np


class Step(NamedTuple):
    """A converged step."""

    time: float  # case time
    applied: float  # share of the stage's changes now in force, 0 to 1
    progress: float  # share of the stage's work done, for a progress bar
    milestone: bool  # a lift or the ramp is complete, or the time was asked for


class Reading(NamedTuple):
    """The state at a probe."""

    ux: float
    uy: float
    level: float  # where the point now stands
    pore_pressure: float
    excess_pore_pressure: float
    effective_sxx: float
    effective_syy: float
    effective_szz: float
    sxy: float
    acting_pressure: float = 0.0  # total less effective stress
    saturation: float = math.nan  # NaN for soil with no retention curve
    drawdown: float = math.nan  # by which drains or a vacuum lower the steady pore pressure; NaN without them
    su: float = math.nan  # at a probe that reads strength
    air_pressure: float = math.nan  # NaN unless the air is a field, and the soil has a retention curve


class LineTotal(NamedTuple):
    """Per metre in plane strain; for the whole ring in axisymmetry."""

    fx: float
    fy: float
    discharge: float


class SheetReading(NamedTuple):
    """Along a sheet. Force and strain have a column along it and, in axisymmetry, one round the axis."""

    distance: np.ndarray  # from its first point, as drawn
    points: np.ndarray  # as drawn
    force: np.ndarray
    strain: np.ndarray  # since it was laid; none where it is slack
    ruptured: float | None  # the day
    ruptured_at: tuple[float, float]


class Placed(NamedTuple):
    """Fill placed by one stage, per metre in plane strain."""

    drawn_volume: float
    volume: float
    extra_height: float  # the most by which it is thicker than drawn


class WaterBalance(NamedTuple):
    """Volumes in one stage, per metre in plane strain; for a steady state, in one day."""

    inflow: float
    outflow: float
    stored: float
    error: float  # what is not accounted for, over the largest of the three


class RootUptake(NamedTuple):
    """The water that one plant asked for in a stage, and what it drew. Volumes are as in `WaterBalance`."""

    potential: float
    actual: float


class Uplift(NamedTuple):
    """At a point under a blanket. Both stresses leave out the water that stands on the ground."""

    factor: float
    time: float
    x: float
    y: float
    region: str
    overburden: float
    pressure: float


class Failure(NamedTuple):
    cause: Literal["uplift", "bearing", "sliding"]
    time: float
    load: str  # what was in force, in words
    x: float
    y: float
    region: str


@dataclass
class Outcome:
    status: Literal["completed", "soil_failed", "not_converged"]
    time: float
    applied: float
    steps: int
    iterations: int
    unknowns: int
    message: str = ""  # for a stage that stopped: which of the two, where and at what load
    warnings: list[str] = field(default_factory=list)
    failure: Failure | None = None
    uplift: Uplift | None = None  # the lowest factor of any step, if there is artesian water
    placed: Placed | None = None
    water_balance: WaterBalance | None = None
    imbalance: float | None = None  # k0: out-of-balance force over the weight, before it was brought to equilibrium
    uptake: dict[str, RootUptake] = field(default_factory=dict)  # by the name of the roots


@dataclass(frozen=True, eq=False)
class Fields:
    """The soil in place, as 6-node triangles (a 15-node one gives four). Nodes are repeated where soils meet.

    point_data: `movement` (present position less drawn position), `displacement` (since placing or the last reset),
    `stage_displacement`, `step_displacement`, all (nodes, 2); `settlement`, `pore_pressure`, `excess_pore_pressure`,
    `effective_sxx`, `effective_syy`, `effective_szz`, `sxy`, `p`, `q`, `volumetric_strain`, `shear_strain`, and
    `void_ratio` (NaN for a soil that gives none); `suction` and `saturation` (NaN without a retention curve);
    `total_head` (m) and `hydraulic_gradient` (NaN in dry soil);
    `phreatic` (zero on the phreatic line, NaN in a dry model); `local_safety_factor` (1 to 10; NaN if it never fails);
    `su`, if the case gives an undrained strength or has a vane; `air_pressure`, if the pore air is a field.
    cell_data: `region` (position in `Mesh.regions`), `element` (number in the mesh).
    stress_points: `drawn` and `movement` (points, 2), `stress` (effective xx, yy, zz, xy), `flow` (m/day), `element`,
    and `status` (a `constitutive.law.Status`).
    """

    points: np.ndarray  # (nodes, 2) as drawn
    cells: np.ndarray  # (cells, 6) in VTK's order
    point_data: dict[str, np.ndarray]
    cell_data: dict[str, np.ndarray]
    stress_points: dict[str, np.ndarray]
