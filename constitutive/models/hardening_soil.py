"""Hardening Soil: a hyperbola in shear, a cap in compression, and moduli that grow as a power of the stress.

After Schanz, Vermeer and Bonnier (1999), with the small-strain stiffness of Benz (2007). See docs/hardening-soil.md.
"""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from constitutive.law import (
    FloorEffect,
    History,
    Increment,
    Law,
    Loaded,
    OedometerLaw,
    Predecessor,
    Response,
    records,
    require,
)
from constitutive.models.linear_elastic import check_poisson
from constitutive.models.mohr_coulomb import coulomb_stand_in
from constitutive.preconsolidation import PreconsolidatedLaw, stress_at_rest
from constitutive.return_mapping.cam_clay_family import FILL_FLOOR, LOWER_FLOOR, STAND_IN_FLOOR
from constitutive.return_mapping.coulomb_surface import check_strength
from constitutive.return_mapping.double_hardening import update_hardening
from constitutive.return_mapping.hardening_constants import (
    Constants,
    Stiffness,
    cap_through,
    constants_of,
    hyperbola,
    with_small_strain,
)
from constitutive.return_mapping.small_strain import BRICKS, FIRST_BRICK, rotated_bricks
from constitutive.undrained_shear import shear_undrained

_LEAST_PC = 1e-6  # kPa
_STIFFEST = 20.0  # G0 / Gur; no soil is known beyond it, and the bricks would miss the backbone
_HALVINGS = 12  # for a surface that is only drawn
_DRAWN = np.linspace(0.0, 1.0, 41)


@dataclass(frozen=True, kw_only=True)
class HardeningSoil(PreconsolidatedLaw):
    """E50 and Eur are at a cell pressure of `p_ref`, and Eoed is at a vertical stress of `p_ref`."""

    E50: float
    Eoed: float
    Eur: float
    m: float
    c: float
    phi: float
    psi: float = 0.0
    nu: float = 0.2
    Rf: float = 0.9
    p_ref: float = 100.0
    K0_nc: float | None = None
    tensile_strength: float = 0.0
    pressure_floor: float = FILL_FLOOR

    state_names: ClassVar[tuple[str, ...]] = ("pc", "gamma_p")
    is_hyperbolic: ClassVar[bool] = True
    hardens_by_stress_alone: ClassVar[bool] = True

    def __post_init__(self) -> None:
        positive = {"E50": self.E50, "Eoed": self.Eoed, "Eur": self.Eur, "p_ref": self.p_ref}
        for name, value in (positive | {"pressure_floor": self.pressure_floor}).items():
            require(value > 0, name, "must be above 0")
        require(0 <= self.m <= 1, "m", "must lie between 0 and 1: about 0.5 for sand, and 1 for soft clay")
        require(0 < self.Rf < 1, "Rf", "must be above 0 and below 1")
        require(self.pressure_floor < self.p_ref, "pressure_floor", f"must be below p_ref ({self.p_ref:g} kPa)")
        check_poisson(self.nu)
        check_strength(self.c, self.phi, self.psi, self.tensile_strength)
        require(self.phi > 0, "phi", "must be above 0: this model takes effective strengths")
        self.inner_constants()

    def _stiffness(self) -> Stiffness:
        moduli = self.E50, self.Eoed, self.Eur, self.m, self.nu, self.Rf, self.p_ref
        return Stiffness(*moduli, self.c, self.phi, self.rest_ratio(), self.pressure_floor)

    def inner_constants(self) -> Constants:
        return constants_of(self._stiffness())

    def returned_E50(self) -> float:
        """What a triaxial test gives at p_ref."""
        return self.E50

    @property
    def origin(self) -> float:
        """c cot(phi), which is added to a stress before its power is taken."""
        return self.c / math.tan(math.radians(self.phi))

    def rest_ratio(self) -> float:
        return 1.0 - math.sin(math.radians(self.phi)) if self.K0_nc is None else self.K0_nc

    def parameters(self, level: np.ndarray) -> np.ndarray:
        return self._records(len(level), self.psi)

    def _records(self, count: int, psi: float) -> np.ndarray:
        soil = self.inner_constants()
        critical = (1.0 + soil["failure"]) / math.tan(math.radians(45.0 + psi / 2.0)) ** 2  # Rowe's s1 / s3
        least = soil["origin"] - min(self.tensile_strength, self.origin)
        return records(count, **soil, critical=critical, least=least)

    def update(self, parameters: np.ndarray, increment: Increment, response: Response) -> None:
        update_hardening(parameters, increment, response)

    def _growth(self, stress: np.ndarray | float, floor: float) -> np.ndarray:
        """A modulus at this stress over the one at p_ref."""
        return (np.maximum(stress + self.origin, floor) / (self.p_ref + self.origin)) ** self.m

    def moduli(self, parameters: np.ndarray, stress: np.ndarray, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        young = self.Eur * self._growth(_principal(stress)[2], self.pressure_floor)
        return young / (3.0 - 6.0 * self.nu), young / (2.0 + 2.0 * self.nu)

    def virgin_modulus(
        self, parameters: np.ndarray, stress: np.ndarray, state: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        floor = self.pressure_floor / self.rest_ratio()
        modulus = self.Eoed * self._growth(stress[:, 1], floor)
        return modulus, self.m * modulus / np.maximum(stress[:, 1] + self.origin, floor)

    def initial_state(
        self, parameters: np.ndarray, stress: np.ndarray, history: History, suction: np.ndarray | float = 0.0
    ) -> np.ndarray:
        """Both surfaces hold the present stress, and the past one at rest.

        Soil whose lateral stress is higher than unloading would leave has been sheared so much the less.
        """
        past = history.past_stress(stress[:, 1])
        at_rest, state = self.rest_ratio() * past, np.zeros((len(stress), len(self.state_names)))
        now, then = cap_through(parameters, *_principal(stress)), cap_through(parameters, past, at_rest, at_rest)
        state[:, 0] = np.maximum(np.maximum(now, then), _LEAST_PC)
        reloaded = np.minimum(stress[:, 0], stress[:, 2]) + self.nu / (1.0 - self.nu) * (past - stress[:, 1])
        sheared = stress_at_rest(past, np.minimum(np.maximum(reloaded, at_rest), past))
        state[:, 1] = np.maximum(_gamma_p(parameters, stress), _gamma_p(parameters, sheared))
        return state

    def state_after_swap(
        self, level: np.ndarray, stress: np.ndarray, suction: np.ndarray, history: History, old: Predecessor
    ) -> np.ndarray:
        """The shear surface stays where it was, though its gamma_p is another with other moduli."""
        state = super().state_after_swap(level, stress, suction, history, old)
        if type(old.law) is type(self):
            new, before = self.parameters(level), old.law.parameters(level)
            inside = np.maximum(old.state[:, 1] - _gamma_p(before, stress), 0.0) * new["initial"] / before["initial"]
            kept = old.law.remembered_stress(level, old.state)
            past = self.remembered_stress(level, state)
            assert kept is not None and past is not None
            raised = self._virgin_state(new, past)[:, 1] - self._virgin_state(new, kept)[:, 1]
            state[:, 1] = _gamma_p(new, stress) + inside + np.maximum(raised, 0.0)
        return state

    def effect_of_floor(self, level: np.ndarray, loaded: Loaded, history: History) -> FloorEffect:
        """The compliance is averaged along a straight path of the minor stress."""
        floor, lower = self.pressure_floor, LOWER_FLOOR * self.pressure_floor
        first, last = _principal(loaded.stress)[2], _principal(loaded.end_stress)[2]
        minor = first + (_DRAWN[1:, None] + _DRAWN[:-1, None]) / 2 * (last - first)
        floored, free = ((1.0 / self._growth(minor, least)).mean(axis=0) for least in (floor, lower))
        # Unconfined soil strains by its strength, so only the compression of soil that ends confined counts.
        confined = last + self.origin > 0.1 * floor
        return FloorEffect(floor, lower, confined * loaded.strain[:, :3].sum(axis=1) * (free / floored - 1.0))

    def strength(self, level: np.ndarray, suction: np.ndarray) -> tuple[np.ndarray, float]:
        return np.full(len(level), float(self.c)), self.phi

    def dilatancy_at_failure(self) -> float:
        return self.psi

    def tension_at_failure(self) -> float:
        return self.tensile_strength

    def strength_when_undrained(
        self, level: np.ndarray, stress: np.ndarray, state: np.ndarray, suction: np.ndarray
    ) -> np.ndarray:
        # Dilatancy ends at the critical state; kept for ever, it would give a strength without limit.
        # So would the opening at a tension cut-off.
        parameters = replace(self, tensile_strength=math.inf)._records(len(level), 0.0)
        return shear_undrained(self.update, parameters, stress, state, suction)[-1]

    def _sheared(self, gamma_p: float, p: np.ndarray, side: int) -> np.ndarray:
        """|q| on the shear surface, which ends at failure."""
        soil, lever = self.inner_constants(), 1.0 / 3.0 if side > 0 else 2.0 / 3.0
        low, high = np.zeros(len(p)), np.maximum(self.deviator_at_failure(p, np.zeros(len(p)), side), 0.0)
        for _ in range(_HALVINGS):
            q = (low + high) / 2
            inside = 2.0 * hyperbola(soil, p - lever * q, q) <= gamma_p
            low, high = np.where(inside, q, low), np.where(inside, high, q)
        return low

    def _capped(self, pc: float, p: np.ndarray, side: int) -> np.ndarray:
        """|q| on the cap."""
        soil = self.inner_constants()
        return (
            soil["M"] / (1.0 if side > 0 else soil["delta"]) * np.sqrt(np.maximum(pc**2 - np.maximum(p, 0.0) ** 2, 0.0))
        )

    def meridian_of_yield(self, state: np.ndarray, suction: float, side: int) -> tuple[np.ndarray, np.ndarray]:
        """The shear surface, a gap, and the cap up to the failure line."""
        pc, gamma_p = state[:2]
        along, round_cap = (pc + self.origin) * _DRAWN**2 - self.origin, pc * np.cos(np.linspace(0, math.pi / 2, 400))
        failure = self.deviator_at_failure(round_cap, np.zeros(len(round_cap)), side)
        last = np.count_nonzero(self._capped(pc, round_cap, side) <= failure) - 1
        round_cap = round_cap[(last * _DRAWN).round().astype(int)]
        q = self._sheared(gamma_p, along, side), np.nan, self._capped(pc, round_cap, side)
        return np.hstack([along, np.nan, round_cap]), np.hstack(q)

    def corners_of_yield(self, state: np.ndarray, p: float) -> tuple[float, float]:
        at = np.array([p])
        first, second = (min(self._sheared(state[1], at, s)[0], self._capped(state[0], at, s)[0]) for s in (1, -1))
        return first, second

    def oedometer_law(self, level: float) -> OedometerLaw:
        """Unloading is at the lateral stress of first loading, which it keeps at the start."""
        scale, nu, K0 = (self.p_ref + self.origin) ** self.m, self.nu, self.rest_ratio()
        unloading = self.Eur * self._growth(K0 * self.p_ref, self.pressure_floor) * (1 - nu) / ((1 + nu) * (1 - 2 * nu))
        swelling = scale / max(float(unloading), self.Eoed)
        return OedometerLaw(swelling=swelling, virgin=scale / self.Eoed, origin=self.origin, power=self.m)

    def stand_in(self, level: np.ndarray, overburden: np.ndarray) -> tuple[Law, np.ndarray]:
        modulus = self.Eoed * self._growth(overburden, 10.0 * max(self.pressure_floor, STAND_IN_FLOOR))
        return coulomb_stand_in(
            level, modulus, self.rest_ratio(), self.c, self.phi, tensile_strength=self.tensile_strength
        )


@dataclass(frozen=True, kw_only=True)
class HardeningSoilSmall(HardeningSoil):
    """With small-strain stiffness. G0 is at a minor stress of `p_ref`."""

    G0: float
    gamma_07: float

    state_names: ClassVar[tuple[str, ...]] = (
        *HardeningSoil.state_names,
        *(f"brick_{k}_{part}" for k in range(BRICKS) for part in ("xx", "yy", "zz", "xy")),
    )
    tensor_states: ClassVar[tuple[int, ...]] = tuple(range(FIRST_BRICK, FIRST_BRICK + 4 * BRICKS, 4))

    def rotated_state(self, state: np.ndarray, angle: np.ndarray | float) -> np.ndarray:
        twice = np.full(len(state), 2.0) * angle
        return rotated_bricks(np.ascontiguousarray(state), np.cos(twice), np.sin(twice))

    def _small_strain(self) -> tuple[Constants, float]:
        Gur = self.Eur / (2.0 + 2.0 * self.nu)
        span = f"must lie above Gur = Eur / (2 + 2 nu) and within {_STIFFEST:g} times it"
        require(Gur < self.G0 <= _STIFFEST * Gur, "G0", f"{span}: between {Gur:.6g} and {_STIFFEST * Gur:.6g} kPa")
        usual = "is a strain, not a percentage, and must lie between 0 and 0.005; 1e-4 to 4e-4 is usual"
        require(0 < self.gamma_07 <= 0.005, "gamma_07", usual)
        return with_small_strain(self._stiffness(), self.G0 / Gur, self.gamma_07)

    def inner_constants(self) -> Constants:
        return self._small_strain()[0]

    def returned_E50(self) -> float:
        """Above E50 if the small strains reach nearly to half the strength."""
        return self._small_strain()[1]


def _principal(stress: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    centre, radius = (stress[:, 0] + stress[:, 1]) / 2, np.hypot((stress[:, 0] - stress[:, 1]) / 2, stress[:, 3])
    first, second, out = centre + radius, centre - radius, stress[:, 2]
    return np.maximum(first, out), np.clip(out, second, first), np.minimum(second, out)


def _gamma_p(parameters: np.ndarray, stress: np.ndarray) -> np.ndarray:
    major, _, minor = _principal(stress)
    return 2.0 * hyperbola(parameters, minor, major - minor)
