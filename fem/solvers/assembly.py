"""Adds up the element groups' residuals and tangents, and solves for Newton's correction."""

from collections.abc import Sequence

import numpy as np

from constitutive.compiled import inner_kernel
from fem.elements.group import ElementGroup
from fem.model.grid import Grid
from fem.solvers.linear.solver import LinearSolver

_POINTS_FOR_THREADS = 1800  # a smaller factorisation is over before a second thread has woken


class Assembler:
    """No global matrix is formed: the linear solver takes the element matrices as they are.

    The first group is the soil's triangles, which the others' `hosts` refer to.
    """

    def __init__(
        self, grid: Grid, groups: Sequence[ElementGroup], free: np.ndarray, solver: LinearSolver | None = None
    ) -> None:
        """A `solver` that served groups with the same unknowns spares the work of ordering them again."""
        soil, *others = self.groups = groups
        assert soil.hosts is not None, "the first group is of the mesh's own triangles"
        self._size, self._free, width = grid.size, free, soil.dofs.shape[1]
        row_of = np.zeros(grid.element_count, np.int64)
        row_of[soil.hosts] = np.arange(len(soil.hosts))
        dofs, centres = [soil.dofs], [grid.stress_points[soil.hosts].mean(axis=1)]
        self._places: list[tuple[np.ndarray, np.ndarray]] = []  # of each other group's entries among the matrices
        for group in others:
            count, own = group.dofs.shape
            if group.hosts is not None:
                rows = row_of[group.hosts]
                self._places.append((rows, (group.dofs[:, :, None] == soil.dofs[rows, None, :]).argmax(axis=2)))
                continue
            if own > width:
                raise ValueError(f"an element of {type(group).__name__} has over {width} unknowns; split it")
            self._places.append((sum(map(len, dofs)) + np.arange(count), np.tile(np.arange(own), (count, 1))))
            dofs.append(np.pad(group.dofs, ((0, 0), (0, width - own)), mode="edge"))
            centres.append(np.vstack([grid.points, grid.points, grid.head_points])[group.dofs].mean(axis=1))
        self._dofs = np.vstack(dofs) if len(dofs) > 1 else soil.dofs
        parallel = len(soil.hosts) * grid.stress_points.shape[1] >= _POINTS_FOR_THREADS
        self.solver = solver or LinearSolver(np.vstack(centres), self._dofs, free, parallel)
        self._replaced = np.zeros(grid.size, bool)
        self._matrices = np.zeros((0, width, width))
        self._all = np.empty((len(self._dofs) * (len(dofs) > 1), width, width))  # where there are more than the soil's

    def residual(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """At every unknown, with the size of the terms that it is the sum of."""
        residual, sizes = np.zeros((2, self._size))
        for group in self.groups:
            if (own := group.residuals(unknowns)) is None:
                return None
            _scatter(group.dofs, own.values, residual)
            if own.sizes is not None:
                _scatter(group.dofs, own.sizes, sizes)
        return residual, sizes

    def constrained(self, residual: np.ndarray, unknowns: np.ndarray) -> np.ndarray:
        """What must vanish: the residual at the free unknowns, with the groups' own equations in their places."""
        residual, self._replaced[:] = residual * self._free, False
        for group in self.groups:
            if (replaced := group.constrain(residual, unknowns)) is not None:
                self._replaced[replaced] = True
        return residual

    def linearise(self, damping: float) -> None:
        """At the unknowns last evaluated. Only the last group may replace equations."""
        soil, *others = self.groups
        matrices = soil.tangents(damping)
        assert matrices is not None, "the soil always has a stiffness"
        if len(self._dofs) > len(matrices):
            self._all[: len(matrices)], self._all[len(matrices) :] = matrices, 0.0
            matrices = self._all
        for group, (rows, columns) in zip(others, self._places, strict=True):
            if group is others[-1] and self._replaced.any():
                matrices[self._replaced[self._dofs]] = 0.0
            if (own := group.tangents(damping)) is not None:
                _add_matrices(rows, columns, np.ascontiguousarray(own), matrices)
        self._matrices = matrices

    def viscous_matrices(self) -> np.ndarray:
        """What a damping of 1 adds to the tangents."""
        self.linearise(0.0)
        undamped = self._matrices.copy()
        self.linearise(1.0)
        return self._matrices - undamped

    def solve(
        self, residual: np.ndarray, scale: np.ndarray, gap: np.ndarray | None = None, enough: float = 0.0
    ) -> np.ndarray | None:
        """The correction that removes the residual and closes the prescribed unknowns' `gap`. None if singular.

        It may leave the share `enough` of the residual.
        """
        right = -residual - (self.solver.times(self._matrices, gap) if gap is not None and gap.any() else 0.0)
        with np.errstate(all="ignore"):
            solution = self.solver.solve(self._matrices, right, scale, enough)
        return solution if solution is None or gap is None else solution + gap

    def review_tangents(self) -> None:
        for group in self.groups:
            group.review_tangents()

    def commit(self) -> None:
        for group in self.groups:
            group.commit()


@inner_kernel
def _add_matrices(rows: np.ndarray, columns: np.ndarray, own: np.ndarray, matrices: np.ndarray) -> None:
    for e in range(len(rows)):
        for a in range(columns.shape[1]):
            for b in range(columns.shape[1]):
                matrices[rows[e], columns[e, a], columns[e, b]] += own[e, a, b]


@inner_kernel
def _scatter(dofs: np.ndarray, values: np.ndarray, total: np.ndarray) -> None:
    for e in range(len(dofs)):
        for a in range(dofs.shape[1]):
            total[np.uint64(dofs[e, a])] += values[e, a]
