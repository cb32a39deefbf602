"""Elastic, perfectly plastic Mohr-Coulomb with a dilatancy angle and a tension cut-off."""

import math
from dataclasses import dataclass

import numpy as np

from constitutive.compiled import inner_kernel
from constitutive.law import (
    SUCTION_STEP,
    Increment,
    Law,
    Response,
    Status,
    records,
    require,
    store_stress,
    store_tangent,
)
from constitutive.models.linear_elastic import LinearElastic, bulk_and_shear
from constitutive.return_mapping.coulomb_surface import (
    Strength,
    check_strength,
    linearised,
    return_to_surface,
    strength_columns,
)
from constitutive.tensors import AXES, combine, hooke, row
from constitutive.unsaturated.suction_strength import added_by, cohesion_at, suction_columns


@dataclass(frozen=True, kw_only=True)
class MohrCoulomb(LinearElastic):
    """c grows by `c_increase` for each metre below `reference_level`."""

    c: float
    phi: float
    psi: float = 0.0
    tensile_strength: float = 0.0
    c_increase: float = 0.0
    phi_b: float = 0.0
    added_cohesion: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.c_increase >= 0, "c_increase", "must be 0 or more; draw a weaker layer as a region of its own")
        require(self.c >= 0, "c", "must be 0 or more")
        check_strength(self.c + self.c_increase, self.phi, self.psi, self.tensile_strength)
        suction_columns(self.phi, self.phi_b, self.added_cohesion)

    def parameters(self, level: np.ndarray) -> np.ndarray:
        return self.with_stiffness(level, self.young(level))

    def with_stiffness(self, level: np.ndarray, young: np.ndarray) -> np.ndarray:
        c = self.c + self.c_increase * self.depth(level)
        strength = strength_columns(c, self.phi, self.psi, self.tensile_strength, self.nu)
        with_suction = suction_columns(self.phi, self.phi_b, self.added_cohesion)
        return records(len(level), **bulk_and_shear(young, self.nu), **strength, **with_suction)

    def update(self, parameters: np.ndarray, increment: Increment, response: Response) -> None:
        _update(parameters, increment, response)

    def strength(self, level: np.ndarray, suction: np.ndarray) -> tuple[np.ndarray, float]:
        c = self.c + self.c_increase * self.depth(level)
        return c + added_by(suction, self.phi_b, self.added_cohesion), self.phi

    def dilatancy_at_failure(self) -> float:
        return self.psi

    def tension_at_failure(self) -> float:
        return self.tensile_strength

    def make_even(self, parameters: np.ndarray, shear: np.ndarray) -> None:
        super().make_even(parameters, shear)
        parameters["sin_psi"] = parameters["sin_phi"]

    def rest_ratio(self) -> float:
        return 1.0 - math.sin(math.radians(self.phi))


@inner_kernel
def _update(parameters: np.ndarray, increment: Increment, response: Response) -> None:
    for i in range(len(parameters)):
        soil = parameters[i]
        bulk, shear = soil.bulk, soil.shear
        # 1. The trial stress (eq. 17). Steps 2 to 5 are the surface's.
        trial = combine(1.0, row(increment.stress, i), 1.0, hooke(bulk, shear, row(increment.strain, i)))
        cohesion, gain = cohesion_at(soil, increment.suction[i, 1])
        result = return_to_surface(trial, Strength(soil.sin_phi, cohesion, soil.sin_psi, soil.tension, soil.nu))
        store_stress(response, i, result.stress, result.status)
        for k in range(4):
            store_tangent(response, i, k, linearised(result, hooke(bulk, shear, AXES[k])))
        drier = result.stress
        if gain > 0.0 and result.status != Status.ELASTIC.value:
            # The return is linear in the cohesion, so a difference gives its slope.
            stronger = Strength(soil.sin_phi, cohesion + SUCTION_STEP * gain, soil.sin_psi, soil.tension, soil.nu)
            drier = return_to_surface(trial, stronger).stress
        store_tangent(response, i, 4, combine(1.0 / SUCTION_STEP, drier, -1.0 / SUCTION_STEP, result.stress))


def coulomb_stand_in(
    level: np.ndarray, modulus: np.ndarray, K0: float, c: float, phi: float, **strength: float
) -> tuple[Law, np.ndarray]:
    """Mohr-Coulomb with a given oedometer modulus, and a Poisson's ratio that gives K0 under its own weight."""
    nu = min(K0 / (1.0 + K0), 0.49)
    law = MohrCoulomb(E=1.0, nu=nu, c=c, phi=phi, **strength)
    return law, law.with_stiffness(level, modulus * (1.0 + nu) * (1.0 - 2.0 * nu) / (1.0 - nu))
