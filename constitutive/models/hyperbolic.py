"""Duncan and Chang's hyperbola, with suction s as in U-Dam (Cui and Delage, C 303, 1.4 and 2.4.2), in net stress.

See docs/theory.md, eqs. 31 to 33.
What the hyperbola adds to the elastic strain is taken as plastic shear, so loading and unloading join with no jump.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from constitutive.compiled import kernel
from constitutive.law import (
    STRAIN_STEP,
    SUCTION_STEP,
    FloorEffect,
    History,
    Increment,
    Law,
    Loaded,
    Response,
    Status,
    records,
    require,
    store_stress,
    store_tangent,
)
from constitutive.models.linear_elastic import check_poisson
from constitutive.models.mohr_coulomb import coulomb_stand_in
from constitutive.return_mapping.cam_clay_family import LOWER_FLOOR
from constitutive.return_mapping.coulomb_surface import Strength, check_strength, return_to_surface, strength_columns
from constitutive.tensors import AXES, ISOTROPIC, Vector, combine, deviator, distortion, q_product, row, trace
from constitutive.unsaturated.occluded_air import ATMOSPHERE
from constitutive.unsaturated.suction_strength import added_by, cohesion_at, suction_columns

_ROUNDING = 1e-15  # the tangent is by differences, so the return must be as exact as it can be
_STIFFEST = 0.05  # the state surface keeps this share of its saturated slope, however dry the soil


@dataclass(frozen=True)
class StateSurface:
    a: float
    b: float
    c: float
    void_ratio: float

    def __post_init__(self) -> None:
        require(self.a < 0, "a", "must be negative, in 1/kPa: the void ratio falls under load")


@dataclass(frozen=True, kw_only=True)
class Hyperbolic(Law):
    K: float
    n: float
    c: float
    phi: float
    Rf: float = 0.9
    K_ur: float | None = None  # by default 2 K
    nu: float = 0.3
    tensile_strength: float = 0.0
    stiffness_per_suction: float = 0.0
    phi_b: float = 0.0
    added_cohesion: float = 0.0
    state_surface: StateSurface | None = None
    pressure_floor: float = 10.0

    state_names: ClassVar[tuple[str, ...]] = ("plastic_shear", "unloading_modulus")
    is_hyperbolic: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require(self.K > 0, "K", "must be above 0; it is the first modulus at 100 kPa, over 100 kPa")
        require(0 <= self.n <= 1, "n", "must lie between 0 and 1")
        require(0 < self.Rf < 1, "Rf", "must be above 0 and below 1")
        require(self.K_ur is None or self.K_ur >= self.K, "K_ur", f"must be at least K ({self.K:g})")
        require(self.stiffness_per_suction >= 0, "stiffness_per_suction", "must be 0 or more")
        require(self.pressure_floor > 0, "pressure_floor", "must be above 0")
        check_poisson(self.nu)
        check_strength(self.c, self.phi, 0.0, self.tensile_strength)
        require(self.c > 0 or self.phi > 0, "c", "with phi = 0 the soil has no strength at all; give c above 0")
        suction_columns(self.phi, self.phi_b, self.added_cohesion)

    def parameters(self, level: np.ndarray) -> np.ndarray:
        surface = self.state_surface
        a, b, c = (
            (value / (1 + surface.void_ratio) for value in (surface.a, surface.b, surface.c)) if surface else (0, 0, 0)
        )
        return records(
            len(level),
            modulus=self.K * ATMOSPHERE,
            stiffening=self.stiffness_per_suction,
            n=self.n,
            Rf=self.Rf,
            unloading=(self.K_ur or 2.0 * self.K) / self.K,
            floor=self.pressure_floor,
            with_stress=-a,
            with_suction=-b,
            with_both=-c,
            **strength_columns(self.c, self.phi, 0.0, self.tensile_strength, self.nu),
            **suction_columns(self.phi, self.phi_b, self.added_cohesion),
        )

    def update(self, parameters: np.ndarray, increment: Increment, response: Response) -> None:
        _update(parameters, increment, response)

    def rest_ratio(self) -> float:
        return 1.0 - math.sin(math.radians(self.phi))

    def strength(self, level: np.ndarray, suction: np.ndarray) -> tuple[np.ndarray, float]:
        return self.c + added_by(suction, self.phi_b, self.added_cohesion) + np.zeros(len(level)), self.phi

    def tension_at_failure(self) -> float:
        return self.tensile_strength

    def effect_of_floor(self, level: np.ndarray, loaded: Loaded, history: History) -> FloorEffect:
        """The compliance is averaged along a straight path of the minor stress."""
        floor, lower = self.pressure_floor, LOWER_FLOOR * self.pressure_floor
        first, last = (
            np.minimum(s[:, :2].mean(axis=1) - np.hypot((s[:, 0] - s[:, 1]) / 2, s[:, 3]), s[:, 2])
            for s in (loaded.stress, loaded.end_stress)
        )
        minor = first + np.linspace(0.025, 0.975, 20)[:, None] * (last - first)
        floored, free = ((np.maximum(minor, least) ** -self.n).mean(axis=0) for least in (floor, lower))
        return FloorEffect(floor, lower, loaded.strain[:, 1] * (free / floored - 1.0))

    def moduli(self, parameters: np.ndarray, stress: np.ndarray, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return state[:, 1] / (3.0 - 6.0 * self.nu), state[:, 1] / (2.0 + 2.0 * self.nu)

    def initial_state(
        self, parameters: np.ndarray, stress: np.ndarray, history: History, suction: np.ndarray | float = 0.0
    ) -> np.ndarray:
        return _states(parameters, stress, suction + np.zeros(len(stress)))

    def stand_in(self, level: np.ndarray, overburden: np.ndarray) -> tuple[Law, np.ndarray]:
        confining = np.maximum(self.rest_ratio() * overburden, self.pressure_floor)
        modulus = self.K * ATMOSPHERE * (confining / ATMOSPHERE) ** self.n
        strength = {
            "phi_b": self.phi_b,
            "added_cohesion": self.added_cohesion,
            "tensile_strength": self.tensile_strength,
        }
        return coulomb_stand_in(level, modulus, self.rest_ratio(), self.c, self.phi, **strength)


class _Trial(NamedTuple):
    pressure: float
    deviator: Vector
    shear: float
    suction: float
    hardened: float


@kernel
def _update(parameters: np.ndarray, increment: Increment, response: Response) -> None:
    for i in range(len(parameters)):
        soil, old, strain = parameters[i], row(increment.stress, i), row(increment.strain, i)
        hardened, before, suction = increment.state[i, 0], increment.suction[i, 0], increment.suction[i, 1]
        stress, status = _stress(soil, old, hardened, strain, before, suction)
        store_stress(response, i, stress, status)
        major, minor = _extremes(stress)
        response.state[i, 0] = max(hardened, _plastic_shear(soil, major, minor, suction))
        response.state[i, 1] = soil.unloading * _initial_modulus(soil, minor, suction)
        # 5. The tangent, by central differences.
        for k in range(4):
            ahead = _stress(soil, old, hardened, combine(1.0, strain, STRAIN_STEP, AXES[k]), before, suction)[0]
            behind = _stress(soil, old, hardened, combine(1.0, strain, -STRAIN_STEP, AXES[k]), before, suction)[0]
            store_tangent(response, i, k, combine(0.5 / STRAIN_STEP, ahead, -0.5 / STRAIN_STEP, behind))
        if suction > 0.0:
            drier = _stress(soil, old, hardened, strain, before, suction + SUCTION_STEP)[0]
            store_tangent(response, i, 4, combine(1.0 / SUCTION_STEP, drier, -1.0 / SUCTION_STEP, stress))


@kernel
def _states(parameters: np.ndarray, stress: np.ndarray, suction: np.ndarray) -> np.ndarray:
    states = np.empty((len(stress), 2))
    for i in range(len(stress)):
        major, minor = _extremes(row(stress, i))
        states[i, 0] = _plastic_shear(parameters[i], major, minor, suction[i])
        states[i, 1] = parameters[i].unloading * _initial_modulus(parameters[i], minor, suction[i])
    return states


@kernel
def _stress(
    soil: np.record, old: Vector, hardened: float, strain: Vector, before: float, suction: float
) -> tuple[Vector, int]:
    # 1. The trial stress, with the unloading modulus and any state surface (eq. 33).
    young, p = soil.unloading * _initial_modulus(soil, _extremes(old)[1], suction), trace(old) / 3.0
    if soil.with_stress > 0.0:
        then, now = _compressibility(soil, before), _compressibility(soil, suction)
        p = (then * p + trace(strain) - soil.with_suction * (suction - before)) / now
        young = min(young, 3.0 / now)  # Poisson's ratio does not fall below 0
        shear = young / (3.0 - young * now / 3.0)
    else:
        p, shear = p + young / (3.0 - 6.0 * soil.nu) * trace(strain), young / (2.0 + 2.0 * soil.nu)
    trial = _Trial(p, combine(1.0, deviator(old), 2.0 * shear, distortion(strain)), shear, suction, hardened)
    # 2 and 3. The yield function, and the scale of the deviator at which it is zero (eq. 32).
    scale = _scale(soil, trial)
    # 4. The update, within the Mohr-Coulomb surface.
    strength = Strength(soil.sin_phi, cohesion_at(soil, suction)[0], 0.0, soil.tension, soil.nu)
    result = return_to_surface(combine(p, ISOTROPIC, scale, trial.deviator), strength)
    return result.stress, max(result.status, Status.HARDENING.value if scale < 1.0 else 0)


@kernel
def _scale(soil: np.record, trial: _Trial) -> float:
    """The factor on the trial deviator that puts it on the hyperbola, by the Illinois method."""
    major, minor = _extremes(trial.deviator)
    relief = math.sqrt(q_product(trial.deviator, trial.deviator)) / (3.0 * trial.shear)

    def f(scale: float) -> float:
        demanded = _plastic_shear(soil, trial.pressure + scale * major, trial.pressure + scale * minor, trial.suction)
        return demanded - trial.hardened - (1.0 - scale) * relief

    low, high, at_low, at_high, side = 0.0, 1.0, -trial.hardened - relief, f(1.0), 0
    if at_high <= _ROUNDING:
        return 1.0
    scale = 1.0
    for _ in range(100):
        scale = (low * at_high - high * at_low) / (at_high - at_low)
        found = f(scale)
        if abs(found) < _ROUNDING * (relief + trial.hardened) or high - low < _ROUNDING:
            break
        if found > 0.0:
            high, at_high, at_low, side = scale, found, at_low * (0.5 if side == 1 else 1.0), 1
        else:
            low, at_low, at_high, side = scale, found, at_high * (0.5 if side == -1 else 1.0), -1
    return scale


@kernel
def _plastic_shear(soil: np.record, major: float, minor: float, suction: float) -> float:
    """On the hyperbola (eq. 31). Past failure, where Mohr-Coulomb takes over, it goes on along its secant."""
    limit = max((cohesion_at(soil, suction)[0] + 2.0 * soil.sin_phi * minor) / (1.0 - soil.sin_phi), 1e-12)
    first = _initial_modulus(soil, minor, suction)
    elastic = max(1.0 / (soil.unloading * first), _compressibility(soil, suction) / 3.0)
    return (major - minor) * max(1.0 / (first * (1.0 - soil.Rf * min((major - minor) / limit, 1.0))) - elastic, 0.0)


@kernel
def _compressibility(soil: np.record, suction: float) -> float:
    """On the state surface; zero without one."""
    return max(soil.with_stress + soil.with_both * suction, _STIFFEST * soil.with_stress)


@kernel
def _initial_modulus(soil: np.record, minor: float, suction: float) -> float:
    return (soil.modulus + soil.stiffening * suction) * (max(minor, soil.floor) / ATMOSPHERE) ** soil.n


@kernel
def _extremes(stress: Vector) -> tuple[float, float]:
    centre, half = 0.5 * (stress[0] + stress[1]), 0.5 * (stress[0] - stress[1])
    radius = math.sqrt(half * half + stress[3] * stress[3])
    return max(centre + radius, stress[2]), min(centre - radius, stress[2])
