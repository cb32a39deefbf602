"""A multifrontal factorisation, fed with the element matrices themselves.

Each front [[A, B], [C, D]] keeps the inverse of A, X = A^-1 B and C, and hands D - C X to its parent. Rows are
exchanged within A only, so the caller checks the residual of every solve. The fronts are those of the transposed
matrix, as a solve then only adds up multiples of their rows.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from constitutive import lanes
from constitutive.compiled import inlined_kernel, inner_kernel
from constitutive.lanes import load, store
from fem import threads
from fem.solvers.linear.dense import Block, copy, invert, padded, product, row_times
from fem.solvers.linear.dissection import Tree


class _Storage(NamedTuple):
    factors: np.ndarray
    factor_start: np.ndarray
    updates: np.ndarray
    update_start: np.ndarray


class _Workspace(NamedTuple):
    front: np.ndarray
    inverse: np.ndarray
    row: np.ndarray
    zeros: np.ndarray
    swaps: np.ndarray


Arrays = TypeVar("Arrays", _Storage, _Workspace)
_SPARE = 2 * lanes.DOUBLES  # after a block: a vector in single precision


class Frontal:
    def __init__(self, tree: Tree, parallel: bool) -> None:
        self._tree = tree
        parts, widths = len(tree.pivots), np.diff(tree.start)
        level = np.frexp(np.arange(parts))[1] - 1
        split = min(int(np.log2(threads.count())) if parallel else 0, level[-1])
        self._branches = [_children_first(root, parts) for root in range(2**split, 2 ** (split + 1))]
        self._trunk = np.arange(2**split - 1, 0, -1)
        self._order = np.concatenate([*self._branches, self._trunk])
        # Within a branch, only two updates of each level are alive at once, so they share their room.
        branch = np.arange(parts) >> np.maximum(level - split, 0)
        room = np.unique((branch * 64 + level) * 2 + np.arange(parts) % 2, return_inverse=True)[1]
        room_size = np.zeros(room.max() + 1, np.int64)
        np.maximum.at(room_size, room, (widths - tree.pivots) ** 2 + _SPARE)
        kept = tree.pivots * (2 * widths - tree.pivots) + _SPARE
        self._storage = self._double = _Storage(
            np.empty(kept.sum()),
            np.cumsum(kept) - kept,
            np.empty(room_size.sum()),
            (np.cumsum(room_size) - room_size)[room],
        )
        wide, deep = int(widths.max()) + _SPARE + 1, int(tree.pivots.max()) + _SPARE
        self._workspaces = self._in_double = [
            _Workspace._make([*map(lanes.aligned, (wide * wide, deep * deep, wide, wide)), np.empty(deep, np.int64)])
            for _ in self._branches
        ]

    def factorise(self, matrices: np.ndarray, scale: np.ndarray, rough: bool = False) -> None:
        """Of the matrix with rows and columns multiplied by `scale`. `rough` factors are in single precision."""
        self._storage, self._workspaces = self._double, self._in_double
        if rough:
            self._storage, self._workspaces = _in_single(self._double), list(map(_in_single, self._in_double))

        def visit(work: tuple[np.ndarray, _Workspace]) -> None:
            _factorise(work[0], self._tree, self._storage, matrices, scale, work[1])

        threads.each(visit, list(zip(self._branches, self._workspaces, strict=True)))
        if len(self._trunk):
            visit((self._trunk, self._workspaces[0]))

    def solve(self, right: np.ndarray) -> np.ndarray:
        solution, (front, _, row, _, _) = right.copy(), self._workspaces[0]
        _substitute(self._order, self._tree, self._storage, solution, front, row)
        return solution


def _in_single(arrays: Arrays) -> Arrays:
    """In the same memory."""
    return type(arrays)(*(own.view(np.float32) if own.dtype == np.float64 else own for own in arrays))


def _children_first(root: int, parts: int) -> np.ndarray:
    order, waiting = [], [root]
    while waiting:
        part = waiting.pop()
        order.append(part)
        if 2 * part < parts:
            waiting += [2 * part, 2 * part + 1]
    return np.array(order[::-1])


@inner_kernel
def _factorise(
    order: np.ndarray, tree: Tree, storage: _Storage, matrices: np.ndarray, scale: np.ndarray, work: _Workspace
) -> None:
    for part in order:
        width, p = tree.start[part + 1] - tree.start[part], tree.pivots[part]
        b, stride = width - p, padded(width + 1, work.front)
        front = Block(work.front, stride)
        for i in range(0, (width + 1) * stride, lanes.width(work.front)):
            store(work.front, i, lanes.zeros(work.front))
        if 2 * part >= len(tree.pivots):
            _add_elements(front, width, part, tree, matrices, scale, work.row)
        else:
            for child in range(2 * part, 2 * part + 2):
                places = tree.in_parent[tree.start[child] + tree.pivots[child] : tree.start[child + 1]]
                _add_update(front, places, storage.updates[storage.update_start[child] :])
        B, C, D = Block(work.front[p:], stride), Block(work.front[p * stride :], stride), work.front[p * stride + p :]
        inverse, kept = Block(work.inverse, padded(p, work.front)), storage.factors[storage.factor_start[part] :]
        copy(inverse, front, p, p)
        invert(inverse, p, work.swaps, work.row)
        copy(Block(kept, p), inverse, p, p)
        X, update = Block(kept[p * p :], b), storage.updates[storage.update_start[part] :]
        product(X.values, Block(work.zeros, 0 * p), 1.0, inverse, B, (p, p, b))
        product(update, Block(D, stride), -1.0, C, X, (b, p, b))
        copy(Block(kept[p * width :], p), C, b, p)


@inlined_kernel
def _add_elements(
    front: Block, width: int, part: int, tree: Tree, matrices: np.ndarray, scale: np.ndarray, factors: np.ndarray
) -> None:
    """Prescribed values go to a spare row and column."""
    (values, stride), in_leaf = front, tree.in_leaf
    for k in range(tree.leaf_start[part], tree.leaf_start[part + 1]):
        e = np.uint64(tree.elements[k])
        for i in range(in_leaf.shape[1]):
            column = in_leaf[e, i]
            for j in range(in_leaf.shape[1]):
                values[np.uint64(in_leaf[e, j] * stride + column)] += values.dtype.type(matrices[e, i, j])
    for i in range(width):
        factors[i] = scale[np.uint64(tree.unknowns[tree.start[part] + i])]
    for j in range(0, width, lanes.width(values)):
        across = lanes.leading(load(factors, j), width - j)
        for i in range(width):
            store(values, i * stride + j, factors[i] * across * load(values, i * stride + j))


@inlined_kernel
def _add_update(front: Block, places: np.ndarray, update: np.ndarray) -> None:
    """A border is a few runs of unknowns that are also next to each other in the parent."""
    (values, stride), count, j = front, len(places), 0
    while j < count:
        run = 1
        while run < lanes.width(values) and j + run < count and places[j + run] == places[j] + run:
            run += 1
        first = places[j]
        for i in range(count):
            at = places[i] * stride + first
            store(values, at, load(values, at) + lanes.leading(load(update, i * count + j), run))
        j += run


@inner_kernel
def _substitute(
    order: np.ndarray, tree: Tree, storage: _Storage, x: np.ndarray, given: np.ndarray, found: np.ndarray
) -> None:
    for part in order:
        own, p = tree.unknowns[tree.start[part] : tree.start[part + 1]], tree.pivots[part]
        for i in range(p):
            given[i] = x[np.uint64(own[i])]
        row_times(found, given, storage.factors[storage.factor_start[part] + p * p :], p, len(own) - p)
        for i in range(len(own) - p):
            x[np.uint64(own[np.uint64(p + i)])] -= found[i]
    for part in order[::-1]:
        own, p = tree.unknowns[tree.start[part] : tree.start[part + 1]], tree.pivots[part]
        kept = storage.factors[storage.factor_start[part] :]
        for i in range(len(own) - p):
            given[i] = x[np.uint64(own[np.uint64(p + i)])]
        row_times(found, given, kept[p * len(own) :], len(own) - p, p)
        for i in range(p):
            given[i] = x[np.uint64(own[i])] - found[i]
        row_times(found, given, kept, p, p)
        for i in range(p):
            x[np.uint64(own[i])] = found[i]
