"""Solves with a matrix that is given element by element, and checks every answer."""

import math
from functools import cached_property

import numpy as np

from constitutive.compiled import inner_kernel
from fem.solvers.linear.dissection import dissect
from fem.solvers.linear.frontal import Frontal

_TOLERANCE = 1e-6  # on the scaled residual
_LOOSEST = 1e-2  # that a caller may ask for in its place
_SINGLE = 1e-4  # a tolerance that factors in single precision meet in an iteration or two
_WITH_OLD_FACTORS = 6  # GMRES iterations that still cost less than factorising
_DEAR = 40_000  # unknowns; with fewer, new factors in single precision cost less than those iterations
_STALE = 4  # after so many, the next solve starts with new factors
_WITH_NEW_FACTORS = 8  # more would mean that the factors are bad, and SuperLU is tried
_LONGEST_WAIT = 32  # solves before old factors are tried again, after they have failed often
_PIVOTED_TOLERANCE = 1e-3  # the last resort need only give a direction for the line search


class LinearSolver:
    """The ordering is made once. A factorisation is kept, as GMRES's preconditioner, for as long as it pays."""

    def __init__(
        self, centres: np.ndarray, dofs: np.ndarray, free: np.ndarray, parallel: bool, keeps: bool = True
    ) -> None:
        """The first three `dofs` of a triangle are at its corners, by which the mesh is cut.

        Unless it `keeps` its factors, every solve is a direct one.
        """
        self._dofs, self._free, self._keeps = dofs, free, keeps
        self._layout, self._parallel = (centres, dofs[:, :3]), parallel
        self._scale: np.ndarray | None = None
        self._misses = self._wait = self._spent = 0
        self._needs_double = False

    @cached_property
    def _factors(self) -> Frontal:
        """Not before it is needed: a stage that changes nothing solves nothing."""
        return Frontal(dissect(*self._layout, self._dofs, self._free), self._parallel)

    def times(self, matrices: np.ndarray, vector: np.ndarray) -> np.ndarray:
        product = np.zeros(len(vector))
        _multiply(matrices, self._dofs[: len(matrices)], vector, np.empty(self._dofs.shape[1]), product)
        return product

    def solve(
        self, matrices: np.ndarray, right: np.ndarray, scale: np.ndarray, enough: float = 0.0
    ) -> np.ndarray | None:
        """`scale` brings the diagonal near 1. Gives None for a singular matrix.

        A large system may be left with the share `enough` of its residual. A small one costs no more to solve in full.
        """
        if not self._free.any():
            return np.zeros(len(right))
        tolerance = min(max(enough * self._parallel, _TOLERANCE), _LOOSEST)
        rough = tolerance >= _SINGLE and not self._needs_double
        if self._keeps and self._scale is not None and self._wait == 0 and (len(right) > _DEAR or not rough):
            most = _WITH_OLD_FACTORS if self._parallel else _WITH_OLD_FACTORS // 2
            solution = self._iterate(matrices, right, self._scale, tolerance, most, patient=False)
            if solution is not None:
                self._misses, self._wait = 0, int(self._spent > _STALE)
                return solution
            self._misses += 1
            self._wait = min(self._misses if tolerance > _TOLERANCE else 2**self._misses, _LONGEST_WAIT)
        self._wait = max(self._wait - 1, 0)
        self._scale = scale * self._free
        if rough:
            self._factors.factorise(matrices, self._scale, rough=True)
            solution = self._iterate(matrices, right, self._scale, tolerance, _STALE, patient=False)
            if solution is not None:
                return solution
            self._needs_double = True
        self._factors.factorise(matrices, self._scale)
        solution = self._iterate(matrices, right, self._scale, tolerance, _WITH_NEW_FACTORS)
        return self._with_full_pivoting(matrices, right, self._scale) if solution is None else solution

    def _iterate(
        self,
        matrices: np.ndarray,
        right: np.ndarray,
        scale: np.ndarray,
        tolerance: float,
        most: int,
        patient: bool = True,
    ) -> np.ndarray | None:
        """GMRES in its conjugate-residual form, which holds the true residual at every iteration.

        Unless it is `patient`, it gives up as soon as its pace shows that the `most` iterations will not do.
        """
        residual, solution = scale * right, np.zeros(len(right))
        left = first = math.sqrt(residual @ residual)
        searched: list[tuple[np.ndarray, np.ndarray]] = []
        while not left <= tolerance * first:
            behind = len(searched) > 1 and left > first * tolerance ** ((len(searched) - 1) / (most - 1))
            if len(searched) == most or (behind and not patient):
                return None
            direction = scale * self._factors.solve(residual)
            image = scale * self.times(matrices, direction)
            for earlier, its_image in searched:
                overlap = image @ its_image
                direction, image = direction - overlap * earlier, image - overlap * its_image
            length = math.sqrt(image @ image)
            if not 0 < length < np.inf:
                return None
            direction, image = direction / length, image / length
            searched.append((direction, image))
            step = residual @ image
            solution, residual = solution + step * direction, residual - step * image
            left = math.sqrt(residual @ residual)
        self._spent = len(searched)
        return solution

    def _with_full_pivoting(self, matrices: np.ndarray, right: np.ndarray, scale: np.ndarray) -> np.ndarray | None:
        from scipy.sparse import coo_array
        from scipy.sparse.linalg import splu

        if not np.isfinite(matrices).all():
            return None
        rows, columns = np.broadcast_arrays(self._dofs[:, :, None], self._dofs[:, None, :])
        entries = (matrices * scale[rows] * scale[columns]).ravel()
        free = np.flatnonzero(self._free)
        matrix = coo_array((entries, (rows.ravel(), columns.ravel())), (len(right),) * 2).tocsr()[free][:, free]
        solution = np.zeros(len(right))
        try:
            solution[free] = scale[free] * splu(matrix.tocsc()).solve((scale * right)[free])
        except RuntimeError:
            return None
        error = np.linalg.norm(scale * (right - self.times(matrices, solution)))
        return solution if error <= _PIVOTED_TOLERANCE * np.linalg.norm(scale * right) else None


@inner_kernel
def _multiply(
    matrices: np.ndarray, dofs: np.ndarray, vector: np.ndarray, local: np.ndarray, product: np.ndarray
) -> None:
    for e in range(len(dofs)):
        for j in range(len(local)):
            local[j] = vector[np.uint64(dofs[e, j])]
        for i in range(len(local)):
            total = 0.0
            for j in range(len(local)):
                total += matrices[e, i, j] * local[j]
            product[np.uint64(dofs[e, i])] += total
