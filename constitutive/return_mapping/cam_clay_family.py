"""What the Cam-Clay laws share: logarithmic elasticity, and the link between the ellipse and K0."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from constitutive.compiled import kernel
from constitutive.law import FloorEffect, History, Loaded

PRESSURE_FLOOR = 0.1  # kPa; below it the stiffness stops falling, as soil at the surface carries no stress
FILL_FLOOR = 1.0  # kPa; fill is placed with no stress, but is far from a slurry
STAND_IN_FLOOR = 1.0  # kPa; the least with which the initial stress is sought
FLOOR_MATTERS = 0.02  # share of the strain, from which its effect is worth a warning
LOWER_FLOOR = 0.01  # share of a floor that stands for none, which would give unstressed soil a strain without limit
LEAST_PRESSURE = 1e-3  # share of the floor; it keeps an ellipse through a stress at p = 0 finite
LARGEST_EXPONENT = 60.0  # a wild iterate must not overflow
YIELD_TOLERANCE = 1e-12  # on f, which has no unit; near rounding, so that Newton's method stays quadratic
BRACKET_TOLERANCE = 1e-14  # a bracket this narrow cannot be halved to any purpose


class Elasticity(NamedTuple):
    pressure: float
    tangent: float  # bulk modulus at the end of the increment
    secant: float  # bulk modulus over the increment; the shear modulus follows it, so elastic paths are exact
    secant_slope: float


@kernel
def logarithmic_elasticity(pressure: float, strain: float, kappa: float, floor: float) -> Elasticity:
    """Integrate dp = max(p, floor) d(strain) / kappa exactly (eq. 21)."""
    x = min(strain / kappa, LARGEST_EXPONENT)
    if pressure >= floor:
        if abs(x) < 1e-4 and pressure * (1.0 - 1e-4) >= floor:
            modulus, growth = pressure / kappa, 1.0 + x * (0.5 + x * (1.0 / 6.0 + x / 24.0))
            end = pressure * (1.0 + x * growth)
            return Elasticity(end, end / kappa, modulus * growth, modulus / kappa * (0.5 + x / 3.0))
        end = pressure * math.exp(x)
        if end < floor:
            end = floor * (1.0 + x + math.log(pressure / floor))
    else:
        end = pressure + floor * x
        if end <= floor:
            return Elasticity(end, floor / kappa, floor / kappa, 0.0)
        end = floor * math.exp(end / floor - 1.0)
    tangent = max(end, floor) / kappa
    if abs(x) < 1e-7:
        return Elasticity(end, tangent, tangent, 0.0)
    secant = (end - pressure) / strain
    return Elasticity(end, tangent, secant, (tangent - secant) / strain)


def logarithmic_floor_effect(
    law: Any, level: np.ndarray, loaded: Loaded, history: History, slopes: tuple[Any, Any], origin: float = 0.0
) -> FloorEffect:
    """The floor stiffens the elasticity, and is also the least pc. `slopes` are kappa* and lambda* - kappa*."""
    floor, lower = law.pressure_floor, replace(law, pressure_floor=LOWER_FLOOR * law.pressure_floor)

    def swelling_lost(stress: np.ndarray) -> np.ndarray:
        p = np.maximum(stress[:, :3].mean(axis=1) + origin, 0.0)
        return _floored_log(p, lower.pressure_floor) - _floored_log(p, floor)

    parameters, pc = lower.parameters(level), loaded.state[:, 0] + origin
    unfloored = np.minimum(lower.initial_state(parameters, loaded.stress, history, loaded.suction)[:, 0] + origin, pc)
    # Under suction, the pc of the saturated soil that puts the yield stress at the floor is not the floor itself.
    least = law.initial_state(law.parameters(level), 0.0 * loaded.stress, History(), loaded.suction)[:, 0] + origin
    unfloored = np.where(pc < 1.01 * np.where(loaded.suction > 0, least, floor), unfloored, pc)
    reached = lower.initial_state(parameters, loaded.end_stress, History(), loaded.end_suction)[:, 0] + origin
    plastic = np.log(np.clip(reached, unfloored, pc) / unfloored)
    elastic = swelling_lost(loaded.end_stress) - swelling_lost(loaded.stress)
    return FloorEffect(floor, lower.pressure_floor, slopes[0] * elastic + slopes[1] * plastic)


def _floored_log(p: np.ndarray, floor: float) -> np.ndarray:
    """The integral of dp / max(p, floor)."""
    return np.log(np.maximum(p, floor)) + np.minimum(p / floor - 1.0, 0.0)


def shear_over_bulk(nu: float) -> float:
    return 1.5 * (1.0 - 2.0 * nu) / (1.0 + nu)


def compression_slope(sin_phi: float) -> float:
    """q / p at failure in triaxial compression."""
    return 6.0 * sin_phi / (3.0 - sin_phi)


def at_rest(vertical: np.ndarray, K0: float) -> tuple[np.ndarray, np.ndarray]:
    """p and q under one-dimensional loading."""
    return vertical * (1.0 + 2.0 * K0) / 3.0, vertical * abs(1.0 - K0)


def ellipse_arc(left: float, right: float, M: float, angle: float) -> tuple[np.ndarray, np.ndarray]:
    """p and q along the ellipse between these two mean stresses, from its right end through this angle."""
    turn = np.linspace(0.0, angle, 49)
    return (right + left + (right - left) * np.cos(turn)) / 2, M * (right - left) * np.sin(turn) / 2


def ellipse_height(left: float, right: float, M: float, p: float) -> float:
    return M * math.sqrt(max((p - left) * (right - p), 0.0))


@kernel
def next_guess(x: float, step: float, low: float, high: float) -> float:
    """Newton's step where it stays inside the bracket, else its middle."""
    return x + step if low < x + step < high else 0.5 * (low + high)
