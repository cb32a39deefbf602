"""The return to an elliptical cap and the Mohr-Coulomb surface together, with or without creep.

See docs/theory.md, eqs. 25 to 28. For a given size of the cap the plastic volumetric strain z is known, flow normal to
the cap scales the deviator, and the Mohr-Coulomb return follows. That leaves one equation, f = 0, in w = ln(size),
which has a bracket and so always converges.

With `cohesion_shift`, all of this is in stresses counted from an `origin` at -c cot(phi), where the soil has no
cohesion. The stress and pc that go in and come out are the true ones.
"""

import math
from typing import NamedTuple

import numpy as np

from constitutive.compiled import inlined_kernel, inner_kernel, kernel
from constitutive.law import Increment, Response, Status, store_stress, store_tangent
from constitutive.return_mapping.cam_clay_family import (
    BRACKET_TOLERANCE,
    LARGEST_EXPONENT,
    LEAST_PRESSURE,
    YIELD_TOLERANCE,
    Elasticity,
    logarithmic_elasticity,
    next_guess,
)
from constitutive.return_mapping.coulomb_surface import Return, linearised, return_to_surface, strength_of
from constitutive.tensors import AXES, ISOTROPIC, ZERO, Vector, combine, deviator, distortion, q_product, row, trace

_ITERATIONS = 100  # enough to find a bracket and then halve it to rounding
_LONGEST_STEP = 2.0  # in w, while the bracket has no upper end
_LAST_STEP = 1e-6  # on ln(1 + f); the step from there is taken along the tangent, which errs by its square
_NEGLIGIBLE_CREEP = -30.0  # ln(z / mu*)
_NEAR_VIRGIN = math.log(0.7)  # all soil creeps a little; it is reported as hardening above this share of pc


class _Start(NamedTuple):
    pressure: float
    deviator: Vector
    strain: Vector
    log_pc: float
    log_size: float  # of the cap through the old stress
    log_time: float


class _Trial(NamedTuple):
    plastic_strain: float  # z, volumetric
    plastic_strain_slope: float
    elasticity: Elasticity
    unscaled: Vector  # the deviator before the cap's flow
    scale: float
    size: float
    shift: float
    shift_slope: float
    offset: float  # of p from the cap's centre
    coulomb: Return
    f: float  # the cap's yield function


@inner_kernel
def update_capped(parameters: np.ndarray, increment: Increment, response: Response) -> None:
    for i in range(len(parameters)):
        soil = parameters[i]
        stress, pc = combine(1.0, row(increment.stress, i), soil.origin, ISOTROPIC), increment.state[i, 0] + soil.origin
        log_size = log_time = 0.0
        if soil.mu > 0.0:
            s = deviator(stress)
            log_size = math.log(cap_through(soil, trace(stress) / 3.0, q_product(s, s)))
            log_time = math.log(increment.time / soil.reference_time) if increment.time > 0.0 else -math.inf
        start = _Start(
            trace(stress) / 3.0, deviator(stress), row(increment.strain, i), math.log(pc), log_size, log_time
        )
        trial, on_cap, status, (with_size, df_dw), last = _solve(soil, start)
        # 4. The update, with the last of Newton's steps.
        stress = combine(1.0, trial.coulomb.stress, last, with_size)
        store_stress(response, i, combine(1.0, stress, -soil.origin, ISOTROPIC), status)
        plastic_strain = trial.plastic_strain + last * trial.plastic_strain_slope
        response.state[i, 0] = pc * math.exp(plastic_strain / soil.plastic_slope) - soil.origin
        # 5. The consistent tangent (eq. 24): w changes so that f stays zero.
        for k in range(4):
            with_strain, df = _change(soil, start, trial, 0.0, AXES[k])
            dw = -df / df_dw if on_cap else 0.0
            store_tangent(response, i, k, combine(1.0, with_strain, dw, with_size))


@kernel
def cap_through(soil: np.record, p: float, q_squared: float) -> float:
    """The size of the cap that passes through a stress."""
    smallest, height = LEAST_PRESSURE * soil.floor, q_squared / soil.M**2
    if soil.shift > 0.0:
        linear, constant = p * (1.0 + soil.shift_decay) + soil.shift, height + p * (p + soil.shift)
        discriminant = linear * linear - 4.0 * soil.shift_decay * constant
        if constant <= 0.0 or linear <= 0.0:
            return smallest
        if discriminant >= 0.0:
            size = 2.0 * constant / (linear + math.sqrt(discriminant))
            if size * soil.shift_decay <= soil.shift:
                return max(size, smallest)
    return p + height / p if p > smallest else smallest


@kernel
def caps_through(parameters: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    sizes = np.empty(len(p))
    for i in range(len(p)):
        sizes[i] = cap_through(parameters[i], p[i], q[i] * q[i])
    return sizes


@inlined_kernel
def _solve(soil: np.record, start: _Start) -> tuple[_Trial, bool, int, tuple[Vector, float], float]:
    """The trial, whether it is on the cap, its status, the slopes of its stress and f on w, and what w still lacks."""
    low, high = start.log_pc, math.inf
    if soil.mu > 0.0:
        low += min((_NEGLIGIBLE_CREEP - start.log_time) * soil.mu / soil.plastic_slope, 200.0)
    # 1. The trial stress, with no flow on the cap.
    trial = _evaluate(soil, start, low, 0.0, 0.0)
    # 2. The yield function. Left of its top the cap does not act.
    if trial.offset <= 0.0 or trial.f <= YIELD_TOLERANCE:
        return trial, False, trial.coulomb.status, (ZERO, 1.0), 0.0

    # 3. The size of the cap stands for the plastic multiplier. Newton's method works on ln(1 + f).
    w = max(low, start.log_size) if soil.mu > 0.0 else low
    for _ in range(_ITERATIONS):
        plastic_strain, slope = _plastic_strain(soil, start, w)
        trial = _evaluate(soil, start, w, plastic_strain, slope)
        step = -math.inf
        if trial.offset > 0.0:
            error = math.log(max(1.0 + trial.f, YIELD_TOLERANCE))
            slopes = _change(soil, start, trial, 1.0, ZERO)
            step = -error * (1.0 + trial.f) / slopes[1]
            smooth = trial.coulomb.status == Status.ELASTIC.value and low < w + step < high
            near = smooth and max(abs(error), abs(step)) < _LAST_STEP
            if near or abs(error) < YIELD_TOLERANCE or high - low < BRACKET_TOLERANCE:
                hardens = soil.mu == 0.0 or w > start.log_pc + _NEAR_VIRGIN
                status = max(trial.coulomb.status, Status.HARDENING.value if hardens else 0)
                return trial, True, status, slopes, step if near else 0.0
        if trial.offset > 0.0 and trial.f > 0.0:
            low = w
        else:
            high = w
        w = next_guess(w, step, low, high if high < math.inf else low + _LONGEST_STEP)
    return trial, False, Status.NO_SOLUTION.value, (ZERO, 1.0), 0.0


@inlined_kernel
def _plastic_strain(soil: np.record, start: _Start, w: float) -> tuple[float, float]:
    """z and dz/dw: eq. 26, or with creep eq. 28."""
    if soil.mu == 0.0:
        return soil.plastic_slope * (w - start.log_pc), soil.plastic_slope
    beta = soil.plastic_slope / soil.mu
    mean, mean_slope = _mean_over_end(beta * (w - start.log_size))
    x = beta * (w - start.log_pc) + start.log_time
    rate = mean * math.exp(min(x, LARGEST_EXPONENT))
    creep = math.log1p(rate) + max(x - LARGEST_EXPONENT, 0.0)
    return soil.mu * creep, soil.plastic_slope * rate / (1.0 + rate) * (1.0 + mean_slope)


@inlined_kernel
def _mean_over_end(rise: float) -> tuple[float, float]:
    """The mean of a rate whose logarithm rises steadily by `rise`, over its end value, and the slope of its logarithm.

    Exact for constant stress and for a constant rate of strain. A falling stress falls early in the step, so there
    the mean is kept within twice the end value.
    """
    if rise > 1e-4:
        gained = -math.expm1(-rise)
        return gained / rise, (1.0 - gained) / gained - 1.0 / rise
    return (2.0 - 2.0 * rise) / (2.0 - rise), 1.0 / (2.0 - rise) - 1.0 / (1.0 - rise)


@inlined_kernel
def _evaluate(soil: np.record, start: _Start, w: float, plastic_strain: float, plastic_strain_slope: float) -> _Trial:
    """The stress and f for a given size of the cap (eqs. 25 and 26)."""
    size = math.exp(w)
    shift = max(soil.shift - soil.shift_decay * size, 0.0)
    shift_slope = -soil.shift_decay * size if shift > 0.0 else 0.0
    elasticity = logarithmic_elasticity(start.pressure, trace(start.strain) - plastic_strain, soil.kappa, soil.floor)
    shear = soil.shear_ratio * elasticity.secant
    unscaled = combine(1.0, start.deviator, 2.0 * shear, distortion(start.strain))
    offset = elasticity.pressure - 0.5 * (size - shift)
    scale = offset / (offset + 3.0 * shear * plastic_strain / soil.M**2) if offset > 0.0 else 1.0
    coulomb = return_to_surface(combine(elasticity.pressure, ISOTROPIC, scale, unscaled), strength_of(soil))
    s = deviator(coulomb.stress)
    q_squared = min(q_product(s, s), _failure_q(soil, elasticity.pressure) ** 2)
    f = 4.0 * (q_squared / soil.M**2 + offset * offset) / (size + shift) ** 2 - 1.0
    return _Trial(
        plastic_strain, plastic_strain_slope, elasticity, unscaled, scale, size, shift, shift_slope, offset, coulomb, f
    )


@kernel
def _failure_q(soil: np.record, p: float) -> float:
    """Dilation and cracking raise p past its value here; the q they add meets the cap in the next increment."""
    return max((6.0 * soil.sin_phi * p + 3.0 * soil.cohesion) / (3.0 - soil.sin_phi), 0.0)


@inlined_kernel
def _change(soil: np.record, start: _Start, trial: _Trial, dw: float, strain: Vector) -> tuple[Vector, float]:
    """The change of the stress and of f for a small change of w and of the strain."""
    plastic_strain = trial.plastic_strain_slope * dw
    elastic = trace(strain) - plastic_strain
    pressure = trial.elasticity.tangent * elastic
    shear, shear_change = (
        soil.shear_ratio * trial.elasticity.secant,
        soil.shear_ratio * trial.elasticity.secant_slope * elastic,
    )
    unscaled = combine(2.0 * shear, distortion(strain), 2.0 * shear_change, distortion(start.strain))
    offset = pressure - 0.5 * (trial.size - trial.shift_slope) * dw
    scale = 0.0
    if trial.offset > 0.0:
        flow = shear_change * trial.plastic_strain + shear * (
            plastic_strain - trial.plastic_strain * offset / trial.offset
        )
        scale = -3.0 * trial.scale**2 * flow / (soil.M**2 * trial.offset)
    scaled = combine(trial.scale, unscaled, scale, trial.unscaled)
    stress = linearised(trial.coulomb, combine(pressure, ISOTROPIC, 1.0, scaled))
    width = trial.size + trial.shift
    s, limit = deviator(trial.coulomb.stress), _failure_q(soil, trial.elasticity.pressure)
    rise = (
        q_product(s, stress)
        if q_product(s, s) < limit**2
        else limit * pressure * 6.0 * soil.sin_phi / (3.0 - soil.sin_phi)
    )
    moved = 8.0 * (rise / soil.M**2 + trial.offset * offset) / width**2
    return stress, moved - 2.0 * (1.0 + trial.f) * (trial.size + trial.shift_slope) * dw / width
