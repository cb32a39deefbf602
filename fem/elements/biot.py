"""Biot's equations on each element, and their exact derivatives (theory.md, eqs. 6, 7 and 9).

Both equations are of one form. For each field (ux, uy, head), a stress point holds three fluxes, which multiply dN/dx,
dN/dy and N. The element matrix follows from the 9 by 9 derivative of those fluxes on the same three quantities of each
field.
"""

from typing import NamedTuple

import numpy as np

from constitutive import lanes
from constitutive.compiled import inlined_kernel, inner_kernel
from constitutive.lanes import Lanes, load, store
from constitutive.law import Response
from constitutive.tensors import ISOTROPIC, Vector, combine, hooke, row
from fem.elements.kinematics import Element, Kinematics, sizes
from fem.elements.pore_water import BY_HEAD, BY_LEVEL, BY_VOLUME, VALUE, PoreWater


class Past(NamedTuple):
    """What a step takes over from those before it, at each stress point."""

    first_volume: np.ndarray
    content: np.ndarray  # of water, as the time scheme weighs the earlier steps
    anisotropy: np.ndarray
    smoothing: np.ndarray  # conductance on the change of head; stops pressure oscillating beside a drained edge
    bulk: np.ndarray  # elastic moduli
    shear: np.ndarray


class Weights(NamedTuple):
    flow_time: float
    damping: np.ndarray  # share of the elastic stiffness that is added to the tangent


@inner_kernel
def element_residuals(
    shape: Element,
    at: Kinematics,
    stress: np.ndarray,
    water: PoreWater,
    past: Past,
    dt: float,
    R: np.ndarray,
    size: np.ndarray,
) -> None:
    """R has each element's ux, then its uy, then its heads. `size` is that of the terms that each is the sum of."""
    (nodes, functions, count), basis = sizes(shape), at.basis
    for e in range(len(R)):
        # R_u = -integral of B^T (sigma' + m p) dV + integral of N gamma j dV0          eq. 6
        for a in range(nodes):
            R_x = R_y = size_x = size_y = 0.0
            for q in range(count):
                i = e * count + q
                dV, dV0, (sxx, syy, szz, sxy) = at.volume[i], past.first_volume[i], row(stress, i)
                p, gamma = water.pressure[i, VALUE], water.weight[i, VALUE]
                dN_dx, dN_dy, N = basis[i, 0, a], basis[i, 1, a], basis[i, 2, a]
                N_r = N * at.per_radius[i]
                f_x, f_y = (sxx * dN_dx + sxy * dN_dy + szz * N_r) * dV, (sxy * dN_dx + syy * dN_dy) * dV
                R_x -= f_x + p * (dN_dx + N_r) * dV
                R_y -= f_y + p * dN_dy * dV - N * gamma * dV0
                size_x, size_y = size_x + abs(f_x), size_y + abs(f_y)
            R[e, a], R[e, nodes + a], size[e, a], size[e, nodes + a] = R_x, R_y, size_x, size_y
        # R_h = integral of N (theta - theta* + dt s) dV0 - integral of grad N . q dt dV          eq. 7
        for a in range(nodes, functions if R.shape[1] > 2 * nodes else nodes):
            R_h = size_h = 0.0
            for q in range(count):
                i = e * count + q
                flow_x, flow_y = _flow(at, water, past, dt, i)
                gained = water.content[i, VALUE] - past.content[i] + dt * water.sink[i, VALUE]
                passed = (flow_x * basis[i, 0, a] + flow_y * basis[i, 1, a]) * at.volume[i]
                kept = basis[i, 2, a] * gained * past.first_volume[i]
                R_h, size_h = R_h + passed + kept, size_h + abs(passed) + abs(kept)
            R[e, nodes + a], size[e, nodes + a] = R_h, size_h


@inlined_kernel
def _conductance(water: PoreWater, past: Past, time: float, i: int) -> tuple[float, float]:
    return time * water.mobility[i, VALUE] * past.anisotropy[i], time * water.mobility[i, VALUE]


@inlined_kernel
def _flow(at: Kinematics, water: PoreWater, past: Past, time: float, i: int) -> tuple[float, float]:
    """-q dt, by Darcy's law (eq. 4), with the smoothing beside a drained edge."""
    across, upward = _conductance(water, past, time, i)
    smoothing = past.smoothing[i]
    return across * at.driving[i, 0] + smoothing * at.rising[i, 0], upward * at.driving[i, 1] + smoothing * at.rising[
        i, 1
    ]


def element_matrices(
    shape: Element, at: Kinematics, law: Response, water: PoreWater, past: Past, weights: Weights, out: np.ndarray
) -> None:
    """The sum of B^T D B over the stress points. D is the 9 by 9 derivative, and B gives its causes from the nodes."""
    D, B, K = (lanes.aligned(count * lanes.DOUBLES) for count in (3 * 81, 9 * at.basis.shape[2], out.shape[1] ** 2))
    _matrices(shape, at, law, water, past, weights, (D, B, K), out.reshape(-1))


@inner_kernel
def _matrices(
    shape: Element,
    at: Kinematics,
    law: Response,
    water: PoreWater,
    past: Past,
    weights: Weights,
    work: tuple[np.ndarray, np.ndarray, np.ndarray],
    entries: np.ndarray,
) -> None:
    """Each lane of a vector works on an element of its own."""
    (nodes, functions, count), (D, B, K), n = sizes(shape), work, lanes.DOUBLES
    elements = len(at.volume) // count
    size = 2 * nodes if len(entries) == elements * 4 * nodes * nodes else nodes + functions
    for e in range(0, elements, n):
        for first in range(0, count, 3):  # three points at a time, of an element's 3 or 12
            for q in range(3):
                i = lanes.rows(e * count + first + q, count, (elements - 1) * count + first + q)
                _derivative(shape.large_strain, at, law, water, past, weights, i, D[81 * n * q :])
                for f in range(functions):
                    for k in range(3):
                        store(B, (9 * f + 3 * q + k) * n, at.basis[i, k, f])
            _add_products(nodes, size, B, D, first > 0, K)
        for lane in range(min(n, elements - e)):
            for run in range(0, size * size, n):
                entry = min(run, size * size - n)  # the last run overlaps the one before
                store(entries, (e + lane) * size * size + entry, K[lanes.rows(entry * n + lane, n, len(K))])


@inlined_kernel
def _add_products(nodes: int, size: int, B: np.ndarray, D: np.ndarray, adding: bool, K: np.ndarray) -> None:
    n = lanes.DOUBLES
    for b in range(size):
        cause, of_b = 3 * ((b >= nodes) + (b >= 2 * nodes)), B[9 * n * (b - nodes * (b >= nodes)) :]
        for field in range(3 if size > 2 * nodes else 2):
            block = D[(9 * cause + 3 * field) * n :]
            DB = _fluxes(block, of_b, 0) + _fluxes(block, of_b, 1) + _fluxes(block, of_b, 2)
            for a in range(field * nodes, size if field == 2 else (field + 1) * nodes):
                of_a, entry = B[9 * n * (a - nodes * (a >= nodes)) :], (a * size + b) * n
                total = load(K, entry) if adding else lanes.zeros(K)
                for k in range(9):
                    total = total + load(of_a, k * n) * DB[k]
                store(K, entry, total)


@inlined_kernel
def _fluxes(block: np.ndarray, function: np.ndarray, q: int) -> tuple[Lanes, Lanes, Lanes]:
    """The three of one field at one stress point, for a unit of one unknown."""
    n = lanes.DOUBLES
    dx, dy, N, own = load(function, 3 * q * n), load(function, (3 * q + 1) * n), load(function, (3 * q + 2) * n), 81 * q
    return (
        dx * load(block, own * n) + dy * load(block, (own + 9) * n) + N * load(block, (own + 18) * n),
        dx * load(block, (own + 1) * n) + dy * load(block, (own + 10) * n) + N * load(block, (own + 19) * n),
        dx * load(block, (own + 2) * n) + dy * load(block, (own + 11) * n) + N * load(block, (own + 20) * n),
    )


@inlined_kernel
def _derivative(
    large: bool, at: Kinematics, law: Response, water: PoreWater, past: Past, weights: Weights, i: Lanes, D: np.ndarray
) -> None:
    """D[cause, flux]: the blocks K, Q, C and H of eq. 9. The causes are d/dx, d/dy and the value of ux, uy and h.

    D starts as zeros, and the entries that are always zero are not written.
    """
    volume, per_radius, time, moved = at.volume[i], at.per_radius[i], weights.flow_time, 1.0 if large else 0.0
    sxx, syy, szz, sxy = combine(1.0, row(law.stress, i), water.pressure[i, VALUE], ISOTROPIC)
    flow_x, flow_y = _flow(at, water, past, time, i)
    across, upward = _conductance(water, past, time, i)
    slope_x, slope_y = at.driving[i, 0], at.driving[i, 1]
    tangent = (_column(law, i, 0), _column(law, i, 1), _column(law, i, 2), _column(law, i, 3))
    gradient = (at.gradient[i, 0], at.gradient[i, 1], at.gradient[i, 2], at.gradient[i, 3], at.gradient[i, 4])
    effective, smoothing = row(law.stress, i), past.smoothing[i]
    bulk, shear = weights.damping[i] * past.bulk[i], weights.damping[i] * past.shear[i]
    rising_x, rising_y = smoothing * at.rising[i, 0], smoothing * at.rising[i, 1]
    # Through the water's own state, for a unit of volume ratio, of level and of head.
    ratio = volume / past.first_volume[i] if large else lanes.zeros(D) + 1.0
    for cause, by in ((0, BY_VOLUME), (5, BY_LEVEL), (8, BY_HEAD)):
        amount = ratio if by == BY_VOLUME else lanes.zeros(D) + (moved if by == BY_LEVEL else 1.0)
        dxx, dyy, dzz, dxy = combine(water.suction[i, by], _column(law, i, 4), water.pressure[i, by], ISOTROPIC)
        dV, dV0, easier = amount * volume, amount * past.first_volume[i], time * water.mobility[i, by]
        _put(D, cause, 0, (-dV * dxx, -dV * dxy, -dV * dzz * per_radius))
        _put(D, cause, 3, (-dV * dxy, -dV * dyy, dV0 * water.weight[i, by]))
        gained = dV0 * (water.content[i, by] + time * water.sink[i, by])
        _put(D, cause, 6, (dV * easier * past.anisotropy[i] * slope_x, dV * easier * slope_y, gained))
    # H: a steeper head drives more flow, and does nothing else.
    _put(D, 6, 6, (volume * (across + smoothing),))
    _put(D, 7, 7, (volume * (upward + smoothing),))
    # The five causes that strain the soil. Row 0 comes last, as the others take the effect of volume from it.
    for cause in range(4, -1, -1):
        xx, xy, hoop = 1.0 * (cause == 0), 1.0 * (cause == 1), per_radius * (1.0 * (cause == 2))
        yx, yy, zero = 1.0 * (cause == 3), 1.0 * (cause == 4), lanes.zeros(D)
        spread, strain = xx + yy + hoop, (zero - xx, zero - yy, -hoop, zero - xy - yx)
        if large:
            stress = _objective_change(tangent, effective, gradient, (xx, xy, yx, yy, hoop))
        else:
            stress = _applied(tangent, strain)
        dxx, dyy, dzz, dxy = combine(1.0, stress, 1.0, hooke(bulk, shear, strain))
        # K and C. In large strain the volume and the shape gradients change too.
        xx, xy, yx, yy, hoop, swell = moved * xx, moved * xy, moved * yx, moved * yy, moved * hoop, moved * spread
        more_x = -(across * slope_x + rising_x) * xx - (across * slope_y + rising_y) * yx
        more_y = -(upward * slope_x + rising_x) * xy - (upward * slope_y + rising_y) * yy
        fluxes = (
            -(dxx + sxx * (swell - xx) - sxy * xy),
            -(dxy + sxy * (swell - yy) - sxx * yx),
            -(dzz + szz * (swell - hoop)) * per_radius,
            -(dxy + sxy * (swell - xx) - syy * xy),
            -(dyy + syy * (swell - yy) - sxy * yx),
            zero,
            more_x + flow_x * (swell - xx) - flow_y * xy,
            more_y + flow_y * (swell - yy) - flow_x * yx,
            zero,
        )
        for flux in range(9):
            _put(D, cause, flux, (spread * load(D, flux * lanes.DOUBLES) + volume * fluxes[flux],))


@inlined_kernel
def _put(D: np.ndarray, cause: int, flux: int, values: tuple[Lanes, ...]) -> None:
    for k in range(len(values)):
        store(D, (9 * cause + flux + k) * lanes.DOUBLES, values[k])


@inlined_kernel
def _column(law: Response, i: int, cause: int) -> Vector:
    return law.tangent[i, cause, 0], law.tangent[i, cause, 1], law.tangent[i, cause, 2], law.tangent[i, cause, 3]


@inlined_kernel
def _applied(tangent: tuple[Vector, ...], strain: Vector) -> Vector:
    in_plane = combine(strain[0], tangent[0], strain[1], tangent[1])
    return combine(1.0, in_plane, 1.0, combine(strain[2], tangent[2], strain[3], tangent[3]))


@inlined_kernel
def _objective_change(
    tangent: tuple[Vector, ...], stress: Vector, gradient: tuple[float, ...], velocity: tuple[float, ...]
) -> Vector:
    """For a gradient l on the present shape, G changes by (1 - G / 2) l (1 + G / 2).

    Turning the old stress is the same as turning the strain back and the new stress on. That holds for an anisotropic
    law too, as long as all its directions are in `tensor_states`, which turn with the stress.
    """
    a, b, c, d = 0.5 * gradient[0], 0.5 * gradient[1], 0.5 * gradient[2], 0.5 * gradient[3]
    xx, xy, yx, yy, hoop = velocity
    xx, xy, yx, yy = (1.0 - a) * xx - b * yx, (1.0 - a) * xy - b * yy, (1.0 - d) * yx - c * xx, (1.0 - d) * yy - c * xy
    xx, xy, yx, yy = xx * (1.0 + a) + xy * c, xx * b + xy * (1.0 + d), yx * (1.0 + a) + yy * c, yx * b + yy * (1.0 + d)
    hoop = hoop * (1.0 - 0.25 * gradient[4] * gradient[4])
    turn = 0.5 * (yx - xy) / (1.0 + 0.25 * (c - b) * (c - b))
    shear, stretch = 2.0 * (b + c) * turn, 4.0 * (a - d) * turn
    change = _applied(tangent, (-xx - shear, -yy + shear, -hoop, -xy - yx + stretch))
    return combine(1.0, change, turn, (-2.0 * stress[3], 2.0 * stress[3], 0.0, stress[0] - stress[1]))
