"""Tells soil that slides at its strength from soil that merely compresses or hardens."""

import numpy as np

from constitutive.compiled import inner_kernel
from constitutive.law import Status
from constitutive.tensors import hooke, row
from fem.elements.biot import Past
from fem.elements.continuum import Continuum
from fem.elements.kinematics import shear_strain

MECHANISM = 0.02  # of the elastic stiffness; soil that merely hardens keeps a tenth or more
YIELDING = 0.1  # with less than this, soil that shears at its strength is forming a mechanism
_MOST_OF_THE_SHEAR = 0.8  # the share of it that soil at its strength takes in a slide
_NEARLY_FAILED = 0.9  # of the strength; a usual hyperbola then has under 3 % of its unloading modulus left


def stiffness_left(continuum: Continuum) -> float:
    """The work of the last increment of stress on its strain, over that of elastic soil (Bergan's parameter)."""
    if not continuum.response.status.any():
        return 1.0
    done, elastic = _works(continuum.at.strain, continuum.at.rotated, continuum.response.stress, continuum.past)
    return float(done / elastic) if elastic > 0 and np.isfinite(done) else 1.0


@inner_kernel
def _works(strain: np.ndarray, before: np.ndarray, after: np.ndarray, past: Past) -> tuple[float, float]:
    done = elastic = 0.0
    for i in range(len(strain)):
        stress = hooke(past.bulk[i], past.shear[i], row(strain, i))
        for k in range(4):
            done += past.first_volume[i] * (after[i, k] - before[i, k]) * strain[i, k]
            elastic += past.first_volume[i] * stress[k] * strain[i, k]
    return done, elastic


def is_mechanism(continuum: Continuum, stiffness: float, share: float = _MOST_OF_THE_SHEAR) -> bool:
    """Whether the last increment was soil sliding at its strength, rather than compressing, hardening or creeping."""
    if continuum.response.status.max() < Status.SHEAR_FAILURE.value or stiffness_left(continuum) >= stiffness:
        return False
    sheared = shear_strain(continuum.at.strain) * continuum.past.first_volume
    return bool(sheared[_at_strength(continuum)].sum() > share * sheared.sum())


def _at_strength(continuum: Continuum) -> np.ndarray:
    """A law that curves over to its strength is so soft just below it that the soil beside a slip shears too."""
    response = continuum.response
    found = response.status >= Status.SHEAR_FAILURE
    for _, law, _, points, _ in continuum.batches:
        if law.is_hyperbolic and (hardening := response.status[points] == Status.HARDENING).any():
            state = response.stress[points], response.state[points], continuum.suction[points, 1]
            level = continuum.gather(continuum.active.grid.stress_points)[points, 1]
            found[points] |= hardening & (law.mobilised(level, *state) > _NEARLY_FAILED)
    return found


def shearing(continuum: Continuum) -> np.ndarray:
    """The slip across each stress point in the last increment: its shear strain times its size."""
    return np.nan_to_num(shear_strain(continuum.at.strain) * np.sqrt(continuum.past.first_volume))
