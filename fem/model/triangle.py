"""Lagrange triangles of any order, and their integration rules."""

from functools import cache
from itertools import permutations

import numpy as np

CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])

# (weight, barycentric coordinates): degree 2, and degree 6 (Dunavant, 1985)
_RULES = {
    2: [(1 / 3, (2 / 3, 1 / 6, 1 / 6))],
    4: [
        (0.116786275726379, (0.501426509658179, 0.249286745170910, 0.249286745170910)),
        (0.050844906370207, (0.873821971016996, 0.063089014491502, 0.063089014491502)),
        (0.082851075618374, (0.053145049844817, 0.310352451033784, 0.636502499121399)),
    ],
}


@cache
def nodes(order: int) -> np.ndarray:
    """Corners, then the nodes along sides 0-1, 1-2 and 2-0, then those inside."""
    sides = [CORNERS[k] + (CORNERS[(k + 1) % 3] - CORNERS[k]) * i / order for k in range(3) for i in range(1, order)]
    inside = [np.array([i, j]) / order for i in range(1, order) for j in range(1, order - i)]
    return np.array([*CORNERS, *sides, *inside])


@cache
def side_nodes(order: int) -> np.ndarray:
    """(3, order + 1): the nodes of each side, anticlockwise."""
    return np.array([[k, *range(3 + k * (order - 1), 3 + (k + 1) * (order - 1)), (k + 1) % 3] for k in range(3)])


def values(order: int, at: np.ndarray) -> np.ndarray:
    """(points, nodes)"""
    return _monomials(order, at) @ _coefficients(order)


def gradients(order: int, at: np.ndarray) -> np.ndarray:
    """(points, 2, nodes)"""
    return np.stack([_monomials(order, at, by) @ _coefficients(order) for by in ((1, 0), (0, 1))], axis=1)


@cache
def quadrature(order: int) -> tuple[np.ndarray, np.ndarray]:
    rule = [(weight / 2, point[1:]) for weight, base in _RULES[order] for point in sorted(set(permutations(base)))]
    return np.array([point for _, point in rule]), np.array([weight for weight, _ in rule])


def from_stress_points(order: int, at: np.ndarray) -> np.ndarray:
    """(points, stress points): evaluates the polynomial that best fits values at the stress points."""
    return _monomials(order - 1, at) @ _best_fit(order)


@cache
def side_quadrature(order: int) -> tuple[np.ndarray, np.ndarray]:
    """Points along side 0-1 and their weights."""
    along, weights = np.polynomial.legendre.leggauss(order + 1)
    return np.column_stack([(along + 1) / 2, np.zeros(order + 1)]), weights / 2


@cache
def quadratic_cells(order: int) -> np.ndarray:
    """The 6-node triangles that tile an element."""
    a, b, c = CORNERS
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    tiles = [(a, b, c)] if order == 2 else [(a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca)]
    wanted = np.array([values(1, nodes(2)) @ np.array(tile) for tile in tiles])
    return np.abs(wanted[:, :, None] - nodes(order)).sum(axis=-1).argmin(axis=-1)


@cache
def _best_fit(order: int) -> np.ndarray:
    return np.linalg.pinv(_monomials(order - 1, quadrature(order)[0]))


@cache
def _coefficients(order: int) -> np.ndarray:
    return np.linalg.inv(_monomials(order, nodes(order)))


def _monomials(order: int, at: np.ndarray, by: tuple[int, int] = (0, 0)) -> np.ndarray:
    factor, of_x, of_y = _terms(order, by)
    return factor * ((at[:, :1] - 1 / 3) ** of_x * (at[:, 1:] - 1 / 3) ** of_y)


@cache
def _terms(order: int, by: tuple[int, int]) -> tuple[np.ndarray, ...]:
    """The factor and the two powers of each monomial, or of its derivative."""
    powers = np.array([(i, j) for i in range(order + 1) for j in range(order + 1 - i)])
    return np.where(by, powers, 1).prod(axis=1), *np.maximum(powers - by, 0).T
