"""Soft soil: logarithmic compression under an elliptical cap, and Mohr-Coulomb failure.

The "advanced Cam-Clay" of Couvreur, Vermaut and Vermeer (1993), Revue Francaise de Geotechnique 65, 67-79.
"""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from constitutive.law import FloorEffect, History, Increment, Law, Loaded, OedometerLaw, Response, records, require
from constitutive.models.linear_elastic import check_poisson
from constitutive.models.mohr_coulomb import coulomb_stand_in
from constitutive.preconsolidation import PreconsolidatedLaw
from constitutive.return_mapping.cam_clay_family import (
    PRESSURE_FLOOR,
    STAND_IN_FLOOR,
    at_rest,
    compression_slope,
    ellipse_arc,
    ellipse_height,
    logarithmic_floor_effect,
    shear_over_bulk,
)
from constitutive.return_mapping.capped_coulomb import caps_through, update_capped
from constitutive.return_mapping.coulomb_surface import check_strength, strength_columns
from constitutive.tensors import ISOTROPIC, invariants
from constitutive.undrained_shear import shear_undrained

_CLEARANCE = 1.02  # of the cap's top over the failure line; at the top itself the cap cannot harden


@dataclass(frozen=True, kw_only=True)
class SoftSoil(PreconsolidatedLaw):
    """The cap's shape is `M`, or the one that gives `K0_nc` on first loading (by default 1 - sin phi).

    With `cohesion_shift`, both logarithmic slopes and the cap are in p + c cot(phi).
    """

    lambda_star: float
    kappa_star: float
    nu: float
    c: float
    phi: float
    psi: float = 0.0
    tensile_strength: float = 0.0
    M: float | None = None
    K0_nc: float | None = None
    pressure_floor: float = PRESSURE_FLOOR
    cohesion_shift: bool = False

    state_names: ClassVar[tuple[str, ...]] = ("pc",)
    hardens_by_stress_alone: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require(self.kappa_star > 0, "kappa_star", "must be above 0")
        require(
            self.kappa_star < self.lambda_star,
            "kappa_star",
            f"must be below lambda_star ({self.lambda_star:g}): soil is stiffer on unloading. Are the two swapped?",
        )
        require(self.pressure_floor > 0, "pressure_floor", "must be above 0")
        check_poisson(self.nu)
        check_strength(self.c, self.phi, self.psi, self.tensile_strength)
        require(self.phi > 0, "phi", "must be above 0: this model takes effective strengths")
        require(self.M is None or self.K0_nc is None, "M", "M and K0_nc both set the cap's shape; give one")
        if self.M is not None:
            slope = _CLEARANCE * compression_slope(self._sin_phi)
            require(slope < self.M, "M", f"shapes the cap and must be above {slope:.3f}; leave it out to follow K0")
        else:
            require(
                self.can_rest_at(self.rest_ratio()),
                "K0_nc",
                f"no cap gives {self.rest_ratio():.3g} with this phi, nu and kappa_star / lambda_star; "
                "give a value near 1 - sin(phi), a smaller nu, or M",
            )

    @property
    def _sin_phi(self) -> float:
        return math.sin(math.radians(self.phi))

    @property
    def origin(self) -> float:
        """What is added to a stress before its logarithm is taken."""
        return self.c / math.tan(math.radians(self.phi)) if self.cohesion_shift else 0.0

    def rest_ratio(self) -> float:
        return 1.0 - self._sin_phi if self.K0_nc is None else self.K0_nc

    def can_rest_at(self, K0: float) -> bool:
        """Whether some cap gives this K0 on first loading."""
        active = (1.0 - self._sin_phi) / (1.0 + self._sin_phi)
        return active < K0 < 1.0 and _CLEARANCE * compression_slope(self._sin_phi) < self._shape_for(K0) < math.inf

    def cap_shape(self) -> float:
        """M, given or derived."""
        return self._shape_for(self.rest_ratio()) if self.M is None else self.M

    def _shape_for(self, K0: float) -> float:
        """In an oedometer, the elastic and plastic shear strains add up to 2/3 of the volume strain."""
        ratio = 3.0 * (1.0 - K0) / (1.0 + 2.0 * K0)
        elastic = self._elastic_share()
        plastic_shear = 2.0 / 3.0 - ratio * elastic / (3.0 * shear_over_bulk(self.nu))
        return math.sqrt(ratio**2 + 2.0 * ratio * (1.0 - elastic) / plastic_shear) if plastic_shear > 0 else math.inf

    def _elastic_share(self) -> float:
        return self.kappa_star / self.lambda_star

    def _creep(self) -> dict[str, float]:
        return {"mu": 0.0, "reference_time": 1.0}

    def parameters(self, level: np.ndarray) -> np.ndarray:
        M, slope = self.cap_shape(), _CLEARANCE * compression_slope(self._sin_phi)
        strength = strength_columns(self.c, self.phi, self.psi, self.tensile_strength, self.nu)
        c = 0.0 if self.cohesion_shift else self.c
        if self.cohesion_shift:
            strength |= {"cohesion": 0.0, "tension": strength["tension"] - self.origin}
        return records(
            len(level),
            kappa=self.kappa_star,
            plastic_slope=self.lambda_star - self.kappa_star,
            shear_ratio=shear_over_bulk(self.nu),
            floor=self.pressure_floor,
            M=M,
            shift=2.0 * slope * c / math.tan(math.radians(self.phi)) / (M + slope),
            shift_decay=(M - slope) / (M + slope),
            origin=self.origin,
            **self._creep(),
            **strength,
        )

    def update(self, parameters: np.ndarray, increment: Increment, response: Response) -> None:
        update_capped(parameters, increment, response)

    def moduli(self, parameters: np.ndarray, stress: np.ndarray, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        bulk = np.maximum(stress @ ISOTROPIC / 3 + self.origin, self.pressure_floor) / self.kappa_star
        return bulk, bulk * shear_over_bulk(self.nu)

    def virgin_modulus(
        self, parameters: np.ndarray, stress: np.ndarray, state: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        modulus = np.maximum(stress[:, 1] + self.origin, self.pressure_floor) / self.lambda_star
        return modulus, np.full(len(stress), 1.0 / self.lambda_star)

    def initial_state(
        self, parameters: np.ndarray, stress: np.ndarray, history: History, suction: np.ndarray | float = 0.0
    ) -> np.ndarray:
        held = invariants(stress), at_rest(history.past_stress(stress[:, 1]), self.rest_ratio())
        now, past = (caps_through(parameters, p + self.origin, q) for p, q in held)
        return np.maximum(np.maximum(now, past), self.pressure_floor)[:, None] - self.origin

    def effect_of_floor(self, level: np.ndarray, loaded: Loaded, history: History) -> FloorEffect:
        slopes = self.kappa_star, self.lambda_star - self.kappa_star
        return logarithmic_floor_effect(self, level, loaded, history, slopes, self.origin)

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
        parameters = replace(self, psi=0.0, tensile_strength=math.inf).parameters(level)
        return shear_undrained(self.update, parameters, stress, state, suction)[-1]

    def _cap(self, pc: float) -> tuple[float, float, float]:
        """Where its ellipse meets the p axis, and M (eq. 25)."""
        cap = self.parameters(np.zeros(1))[0]
        return -max(cap["shift"] - cap["shift_decay"] * pc, 0.0) - self.origin, pc, cap["M"]

    def meridian_of_yield(self, state: np.ndarray, suction: float, side: int) -> tuple[np.ndarray, np.ndarray]:
        p, q = ellipse_arc(*self._cap(state[0]), math.pi / 2)
        return p, np.minimum(q, self.deviator_at_failure(p, np.zeros(len(p)), side))  # it ends on the failure line

    def radius_of_yield(self, state: np.ndarray, p: float, suction: float) -> float:
        left, right, M = self._cap(state[0])
        return math.nan if 2 * p < left + right else ellipse_height(left, right, M, p)

    def oedometer_law(self, level: float) -> OedometerLaw:
        mu_star = self._creep()["mu"]
        return OedometerLaw(swelling=self.kappa_star, virgin=self.lambda_star, mu_star=mu_star, origin=self.origin)

    def stand_in(self, level: np.ndarray, overburden: np.ndarray) -> tuple[Law, np.ndarray]:
        modulus = (
            np.maximum(overburden + self.origin, 10.0 * max(self.pressure_floor, STAND_IN_FLOOR)) / self.lambda_star
        )
        return coulomb_stand_in(
            level, modulus, self.rest_ratio(), self.c, self.phi, tensile_strength=self.tensile_strength
        )
