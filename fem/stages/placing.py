"""Gives new fill its shape on ground that has already moved, so that it is born neither strained nor inside out."""

from collections.abc import Callable

import numpy as np

from fem.elements.kinematics import Kinematics, element, shape_of
from fem.elements.skeleton import volumes
from fem.model import triangle
from fem.model.active_model import ActiveModel
from fem.model.boundary import Boundary
from fem.solvers.linear.solver import LinearSolver

_VOLUME_PENALTY = 300.0


def top_nodes(boundary: Boundary, elements: np.ndarray) -> np.ndarray:
    """The nodes along the exposed, upward edges of these elements."""
    edges = boundary.lines["surface"]
    run = boundary.vectors(edges)
    return boundary.nodes(edges[np.isin(boundary.element[edges], elements) & (-run[:, 0] > 0.1 * np.abs(run[:, 1]))])


def ride(
    active: ActiveModel, elements: np.ndarray, attached: np.ndarray, fixed: np.ndarray, unknowns: np.ndarray
) -> np.ndarray:
    """Carries the displacement of the `attached` nodes smoothly through the elements, keeping their volumes."""
    grid = active.grid
    prescribed = np.ones(grid.size, bool)
    grid.displacement(prescribed)[:] = ~grid.nodes_of(elements)[:, None] | attached[:, None] | fixed
    start = unknowns.copy()
    grid.displacement(start)[grid.nodes_of(elements) & ~attached] = 0.0
    if not grid.displacement(start)[grid.nodes_of(elements)].any():
        return start
    drawn = volumes(active, elements, np.zeros(grid.size))
    for penalty in (_VOLUME_PENALTY, 3.0, 0.0):
        moved = _smoothest(active, elements, prescribed, start, penalty)
        if (volumes(active, elements, moved) > 0.2 * drawn).all():
            break
    return moved


def raise_to_level(
    active: ActiveModel,
    elements: np.ndarray,
    attached: np.ndarray,
    top: np.ndarray,
    unknowns: np.ndarray,
    above_drawn: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """Stretches the elements upwards until their top stands at its drawn level, plus a height that depends on x."""
    grid = active.grid
    corners, vertices = grid.nodes[elements, :3], top[:, [0, -1]].ravel()
    vertices = vertices[~attached[vertices]]
    lift, prescribed = np.zeros(grid.node_count), np.ones(grid.node_count, bool)
    prescribed[corners] = attached[corners]
    prescribed[vertices] = True
    # Where the ground has heaved, the lift keeps its thickness.
    lift[vertices] = np.maximum(above_drawn(grid.points[vertices, 0]) - grid.displacement(unknowns)[vertices, 1], 0.0)
    sides = np.roll(grid.side_vectors[elements], -1, axis=1) * [1.0, 0.1]  # mostly along the vertical
    area = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0])
    solver = _solver(active, elements, corners, prescribed)
    lift += _correction(solver, sides @ sides.transpose(0, 2, 1) / area[:, None, None], corners, lift)
    spread = np.zeros(grid.node_count)
    spread[grid.nodes[elements]] = lift[corners] @ triangle.values(1, triangle.nodes(grid.order)).T
    raised = unknowns.copy()
    grid.displacement(raised)[:, 1] += spread
    return raised


def _smoothest(
    active: ActiveModel, elements: np.ndarray, prescribed: np.ndarray, start: np.ndarray, penalty: float
) -> np.ndarray:
    """The least squared gradient, with a penalty on each element's change of volume."""
    grid, shape = active.grid, element(active.grid.order, active.model.axisymmetric, True)
    dofs, count, moved = grid.dofs[elements], len(elements), start.copy()

    def slopes_and_volumes(at: Kinematics) -> tuple[np.ndarray, np.ndarray]:
        gradients = at.basis[:, :2, : shape.nodes].reshape(count, -1, 2, shape.nodes)
        return gradients, at.volume.reshape(count, -1)

    at = shape_of(shape, dofs, grid.points, np.zeros(grid.size))
    gradients, volume = slopes_and_volumes(at)
    smooth, drawn = np.kron(np.eye(2), np.einsum("eq,eqia,eqib->eab", volume, gradients, gradients)), volume.sum(axis=1)
    solved = dofs[:, : 2 * shape.nodes]
    solver = _solver(active, elements, solved, prescribed)
    moved += _correction(solver, smooth, solved, moved)
    for _ in range(3 if penalty else 0):
        at = shape_of(shape, dofs, grid.points, moved)
        gradients, volume = slopes_and_volumes(at)
        growth = np.einsum("eq,eqia->eia", volume, gradients)
        growth[:, 0] += (at.volume * at.per_radius).reshape(count, -1) @ shape.values[:, : shape.nodes]
        growth = growth.reshape(count, -1)
        matrices = smooth + (penalty / drawn)[:, None, None] * growth[:, :, None] * growth[:, None, :]
        offset = volume.sum(axis=1) - drawn - (growth * moved[solved]).sum(axis=1)
        moved += _correction(solver, matrices, solved, moved, (penalty * offset / drawn)[:, None] * growth)
    return moved


def _correction(
    solver: LinearSolver, matrices: np.ndarray, dofs: np.ndarray, values: np.ndarray, forces: np.ndarray | float = 0.0
) -> np.ndarray:
    """The change of the solver's free values which makes matrices @ values + forces vanish."""
    by_element = np.einsum("eaa->ea", matrices), np.einsum("eab,eb->ea", matrices, values[dofs]) + forces
    diagonal, residual = (np.bincount(dofs.ravel(), own.ravel(), len(values)) for own in by_element)
    found = solver.solve(matrices, -residual, 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0)))
    return np.full(len(values), np.nan) if found is None else found


def _solver(active: ActiveModel, elements: np.ndarray, dofs: np.ndarray, prescribed: np.ndarray) -> LinearSolver:
    centres = active.grid.stress_points[elements].mean(axis=1)
    return LinearSolver(centres, np.ascontiguousarray(dofs), ~prescribed, parallel=False, keeps=False)
