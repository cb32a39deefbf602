"""Shape-function gradients, strain increments and heads at the stress points.

Large strain follows Hughes and Winget (1980; theory.md, eq. 10): strain and spin come from the gradient G of the step's
displacement on the shape halfway through the step, and the old stress is rotated by 2 atan(spin / 2). A rigid rotation
makes no stress.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from constitutive.compiled import inlined_kernel, inner_kernel, kernel
from fem.model import triangle


class Element(NamedTuple):
    """The shape functions of displacement, then those of head."""

    values: np.ndarray  # (stress points, functions)
    gradients: np.ndarray  # (stress points, 2, functions)
    weights: np.ndarray
    nodes: int
    axisymmetric: bool
    large_strain: bool
    lengths: tuple[tuple[int, ...], ...]  # for `sizes`


@inlined_kernel
def sizes(shape: Element) -> tuple[int, int, int]:
    """Its nodes, functions and stress points. The compiler knows the length of a tuple, and unrolls loops over it."""
    return len(shape.lengths[0]), len(shape.lengths[0]) + len(shape.lengths[1]), len(shape.lengths[2])


class Nodal(NamedTuple):
    drawn: np.ndarray  # (nodes, 2)
    unknowns: np.ndarray
    change: np.ndarray  # since the start of the step
    driving: np.ndarray  # the head whose gradient makes water flow
    rising: np.ndarray  # the change of head that the time scheme stores


class Kinematics(NamedTuple):
    basis: np.ndarray  # (points, 3, functions): d/dx, d/dy and the value
    volume: np.ndarray
    per_radius: np.ndarray  # zero in plane strain
    level: np.ndarray
    gradient: np.ndarray  # (points, 5): G as xx, xy, yx, yy, hoop
    strain: np.ndarray  # (points, 4), compression positive
    rotated: np.ndarray  # (points, 4): the old stress
    head: np.ndarray
    driving: np.ndarray  # (points, 2): gradients
    rising: np.ndarray

    @classmethod
    def blank(cls, points: int, functions: int) -> "Kinematics":
        widths = [(3, functions), (), (), (), (5,), (4,), (4,), (), (2,), (2,)]
        return cls(*(np.zeros((points, *width)) for width in widths))


@cache
def element(order: int, axisymmetric: bool, large_strain: bool) -> Element:
    at, weights = triangle.quadrature(order)
    values = np.hstack([triangle.values(order, at), triangle.values(order - 1, at)])
    gradients = np.concatenate([triangle.gradients(order, at), triangle.gradients(order - 1, at)], axis=2)
    lengths = tuple((0,) * len(own) for own in (triangle.nodes(order), triangle.nodes(order - 1), weights))
    return Element(values, gradients, weights, len(lengths[0]), axisymmetric, large_strain, lengths)


def shape_of(shape: Element, dofs: np.ndarray, drawn: np.ndarray, unknowns: np.ndarray) -> Kinematics:
    """The geometry alone, at these unknowns."""
    out = Kinematics.blank(len(dofs) * len(shape.weights), shape.values.shape[1])
    measure(shape, dofs, Nodal(drawn, unknowns, unknowns, unknowns, unknowns), out)
    return out


@kernel
def measure(shape: Element, dofs: np.ndarray, nodal: Nodal, out: Kinematics) -> None:
    """Gradients and volumes: on the present shape in large strain, else on the drawn one."""
    (nodes, functions, count), drawn, basis, gradients = sizes(shape), nodal.drawn, out.basis, shape.gradients
    moved, x, y = 1.0 if shape.large_strain else 0.0, np.empty(nodes), np.empty(nodes)
    for e in range(len(dofs)):
        origin = dofs[e, 0]
        for a in range(nodes):
            node = np.uint64(dofs[e, a])
            x[a] = drawn[node, 0] - drawn[origin, 0] + moved * nodal.unknowns[node]
            y[a] = drawn[node, 1] - drawn[origin, 1] + moved * nodal.unknowns[np.uint64(dofs[e, nodes + a])]
        for q in range(count):
            i = e * count + q
            x_r = x_s = y_r = y_s = radius = level = 0.0
            for a in range(nodes):
                x_r, x_s = x_r + gradients[q, 0, a] * x[a], x_s + gradients[q, 1, a] * x[a]
                y_r, y_s = y_r + gradients[q, 0, a] * y[a], y_s + gradients[q, 1, a] * y[a]
                radius, level = radius + shape.values[q, a] * x[a], level + shape.values[q, a] * y[a]
            area, radius = x_r * y_s - x_s * y_r, radius + drawn[origin, 0]
            inverse = 1.0 / area
            for a in range(functions):
                basis[i, 0, a] = (y_s * gradients[q, 0, a] - y_r * gradients[q, 1, a]) * inverse
                basis[i, 1, a] = (x_r * gradients[q, 1, a] - x_s * gradients[q, 0, a]) * inverse
                basis[i, 2, a] = shape.values[q, a]
            out.volume[i] = area * shape.weights[q] * (2.0 * math.pi * max(radius, 0.0) if shape.axisymmetric else 1.0)
            out.per_radius[i] = 1.0 / radius if shape.axisymmetric else 0.0
            out.level[i] = level + drawn[origin, 1]


@inner_kernel
def deform(shape: Element, dofs: np.ndarray, nodal: Nodal, stress: np.ndarray, out: Kinematics) -> None:
    """Strain increments, and the old stress turned with the soil."""
    (nodes, _, count), basis, change = sizes(shape), out.basis, nodal.change
    for i in range(len(basis)):
        e = i // count
        xx = xy = yx = yy = hoop = 0.0
        for a in range(nodes):
            ux, uy = change[np.uint64(dofs[e, a])], change[np.uint64(dofs[e, nodes + a])]
            xx, xy = xx + basis[i, 0, a] * ux, xy + basis[i, 1, a] * ux
            yx, yy = yx + basis[i, 0, a] * uy, yy + basis[i, 1, a] * uy
            hoop += basis[i, 2, a] * ux * out.per_radius[i]
        cos2, sin2 = 1.0, 0.0
        if shape.large_strain:
            half_determinant = 0.5 * (xx * yy - xy * yx)
            halfway = 1.0 / (1.0 - 0.5 * (xx + yy - half_determinant))
            xx, xy, yx, yy = (
                (xx - half_determinant) * halfway,
                xy * halfway,
                yx * halfway,
                (yy - half_determinant) * halfway,
            )
            hoop /= 1.0 - 0.5 * hoop
            t = 0.25 * (yx - xy)
            cos, sin = (1.0 - t * t) / (1.0 + t * t), 2.0 * t / (1.0 + t * t)
            cos2, sin2 = cos * cos - sin * sin, 2.0 * sin * cos
        centre, half, shear = 0.5 * (stress[i, 0] + stress[i, 1]), 0.5 * (stress[i, 0] - stress[i, 1]), stress[i, 3]
        half, shear = half * cos2 - shear * sin2, half * sin2 + shear * cos2
        set_row(out.gradient, i, (xx, xy, yx, yy, hoop))
        set_row(out.strain, i, (-xx, -yy, -hoop, -xy - yx))
        set_row(out.rotated, i, (centre + half, centre - half, stress[i, 2], shear))


@inner_kernel
def interpolate_heads(shape: Element, dofs: np.ndarray, nodal: Nodal, out: Kinematics) -> None:
    (nodes, functions, count), basis = sizes(shape), out.basis
    for i in range(len(basis)):
        head = driving_x = driving_y = rising_x = rising_y = 0.0
        # Differences from one node keep a high head from drowning a small gradient in rounding.
        first = dofs[i // count, 2 * nodes]
        for a in range(nodes + 1, functions):
            dof = np.uint64(dofs[i // count, nodes + a])
            driving, rising = nodal.driving[dof] - nodal.driving[first], nodal.rising[dof] - nodal.rising[first]
            head += basis[i, 2, a] * (nodal.unknowns[dof] - nodal.unknowns[first])
            driving_x, driving_y = driving_x + basis[i, 0, a] * driving, driving_y + basis[i, 1, a] * driving
            rising_x, rising_y = rising_x + basis[i, 0, a] * rising, rising_y + basis[i, 1, a] * rising
        out.head[i] = nodal.unknowns[first] + head
        out.driving[i, 0], out.driving[i, 1] = driving_x, driving_y
        out.rising[i, 0], out.rising[i, 1] = rising_x, rising_y


@inlined_kernel
def set_row(table: np.ndarray, i: int, values: tuple[float, ...]) -> None:
    table[i, 0], table[i, 1], table[i, 2], table[i, 3] = values[:4]
    if len(values) > 4:
        table[i, 4] = values[-1]


def shear_strain(strain: np.ndarray) -> np.ndarray:
    """The deviatoric strain that goes with q: the axial strain of an undrained triaxial test."""
    xx, yy, zz, xy = np.moveaxis(strain, -1, 0)
    return np.sqrt(2 / 9 * ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) + xy**2 / 3)
