"""Nested dissection: halves the elements again and again, and lists the unknowns that each half hands up.

The halves form a complete binary tree, numbered from 1 with the children of t at 2 t and 2 t + 1. An unknown is
eliminated in the smallest part that holds all its elements. A part's front is those unknowns (its pivots), followed
by the ones on its border.
"""

from typing import NamedTuple

import numpy as np

from constitutive.compiled import inner_kernel

_DIRECTIONS = np.array([[1.0, 0.0], [0.0, 1.0], [0.7071, 0.7071], [0.7071, -0.7071]])
_LEAF_ENTRIES = 700  # of element matrices in a leaf; smaller fronts cost more to visit than to factorise
_UNEVEN = 0.15  # of a part's elements, by which its cut may leave the middle
_SMOOTHING = 2  # passes that move elements across a ragged cut


class Tree(NamedTuple):
    start: np.ndarray  # of each front in `unknowns` and `in_parent`
    pivots: np.ndarray
    unknowns: np.ndarray
    in_parent: np.ndarray  # the place of each border unknown in the parent's front
    leaf_start: np.ndarray  # of each part in `elements`
    elements: np.ndarray
    in_leaf: np.ndarray  # (elements, dofs): the place in the leaf's front, or its width for a prescribed value


def dissect(centres: np.ndarray, corners: np.ndarray, dofs: np.ndarray, free: np.ndarray) -> Tree:
    depth = max(int(np.log2(len(dofs) * dofs.shape[1] ** 2 / _LEAF_ENTRIES + 1)), 1)
    leaf = _halve(centres, corners, depth)
    size, kept = len(free), free[dofs]
    part, unknown = np.broadcast_to(leaf[:, None], dofs.shape)[kept], dofs[kept]
    lowest, highest = _range_by(unknown, part, size)
    home = highest >> np.frexp(lowest ^ highest)[1]  # the common ancestor
    in_order = _elimination_order(home, unknown, np.repeat(centres, kept.sum(axis=1), axis=0))
    home, unknown = home[in_order], np.argsort(in_order)[unknown]

    def keys(part: np.ndarray, unknown: np.ndarray) -> np.ndarray:
        return (2 * part + (home[unknown] != part)) * size + unknown

    in_leaves = keys(part, unknown)
    levels = [_distinct(in_leaves)]
    for _ in range(depth):
        border = levels[-1][levels[-1] // size % 2 == 1]
        levels.append(_distinct(keys(border // (4 * size), border % size)))
    entries = np.concatenate(levels[::-1])
    bounds = np.searchsorted(entries, np.arange(2 ** (depth + 2) + 1) * size)
    start, parent, unknowns = bounds[::2].copy(), entries // (4 * size), entries % size
    in_leaf = np.repeat(np.diff(start)[leaf, None], dofs.shape[1], axis=1)
    in_leaf[kept] = np.searchsorted(entries, in_leaves) - start[part]
    elements = np.argsort(leaf, kind="stable")
    return Tree(
        start=start,
        pivots=bounds[1::2] - start[:-1],
        unknowns=in_order[unknowns],
        in_parent=np.searchsorted(entries, keys(parent, unknowns)) - start[parent],
        leaf_start=np.searchsorted(leaf[elements], np.arange(len(start))),
        elements=elements,
        in_leaf=in_leaf,
    )


def _elimination_order(home: np.ndarray, unknown: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """From the leaves up, and along each cut, so that a part's border is a few runs of unknowns."""
    count = np.maximum(np.bincount(unknown, minlength=len(home)), 1)
    x, y = (np.bincount(unknown, own, len(home)) / count for own in centres.T)
    members = np.maximum(np.bincount(home), 1)
    across, upward = (np.bincount(home, (own - (np.bincount(home, own) / members)[home]) ** 2) for own in (x, y))
    return np.lexsort((np.where((across > upward)[home], x, y), -home))


def _halve(centres: np.ndarray, corners: np.ndarray, depth: int) -> np.ndarray:
    """Each element's leaf. Every part is cut near its middle, where and in the direction that cuts fewest vertices."""
    corners, part = corners.astype(np.int64), np.ones(len(centres), np.int64)
    orders = np.argsort(_DIRECTIONS @ centres.T, kind="stable")
    by_vertex, by_place = np.zeros((2, corners.max() + 1), np.int64), np.zeros(len(part) + 2, np.int64)
    for level in range(depth):
        orders = np.take_along_axis(orders, np.argsort(part[orders].astype(np.uint32), kind="stable"), axis=1)
        bounds = np.searchsorted(part[orders[0]], np.arange(2**level, 2 ** (level + 1) + 1))
        _cut(orders, bounds, corners, part, by_vertex, by_place)
    return part


@inner_kernel
def _cut(
    orders: np.ndarray, bounds: np.ndarray, corners: np.ndarray, part: np.ndarray, ends: np.ndarray, cuts: np.ndarray
) -> None:
    """Between two `bounds`, each of the `orders` lists one part's elements along a direction."""
    for k in range(len(bounds) - 1):
        first, count = bounds[k], bounds[k + 1] - bounds[k]
        least, direction, place = np.inf, 0, count // 2
        for d in range(len(orders)):
            _count_cuts(orders[d, first : first + count], corners, ends, cuts)
            for i in range(max(int((0.5 - _UNEVEN) * count), 1), min(int((0.5 + _UNEVEN) * count) + 1, count)):
                cost = (cuts[i] + 1.0) / (i * (count - i))
                if cost < least:
                    direction, place = d, i
                least = min(least, cost)
        order = orders[direction, first : first + count]
        for i in range(count):
            part[order[i]] = 2 * part[order[i]] + (i >= place)
        _smooth(order, corners, part, ends)


@inner_kernel
def _count_cuts(order: np.ndarray, corners: np.ndarray, ends: np.ndarray, cuts: np.ndarray) -> None:
    """cuts[i] is the number of vertices that the first i elements share with the rest."""
    for i in range(len(order)):
        for a in range(3):
            ends[0, corners[order[i], a]], ends[1, corners[order[i], a]] = 0, i
    for i in range(len(order)):
        cuts[i + 1] = cuts[i]
        for a in range(3):
            vertex = corners[order[i], a]
            cuts[i + 1] += int(ends[0, vertex] == 0) - int(ends[1, vertex] == i)
            ends[0, vertex] = 1


@inner_kernel
def _smooth(order: np.ndarray, corners: np.ndarray, part: np.ndarray, held: np.ndarray) -> None:
    """Moves each element across the cut if that leaves fewer vertices on it."""
    for e in order:
        for a in range(3):
            held[0, corners[e, a]] = held[1, corners[e, a]] = 0
    for e in order:
        for a in range(3):
            held[part[e] % 2, corners[e, a]] += 1
    for _ in range(_SMOOTHING):
        for e in order:
            side, gain = part[e] % 2, 0
            for a in range(3):
                gain += int(held[side, corners[e, a]] == 1) - int(held[1 - side, corners[e, a]] == 0)
            if gain > 0:
                part[e] += 1 - 2 * side
                for a in range(3):
                    held[side, corners[e, a]] -= 1
                    held[1 - side, corners[e, a]] += 1


def _distinct(keys: np.ndarray) -> np.ndarray:
    ordered = np.sort(keys)
    return ordered[np.diff(ordered, prepend=-1) != 0]


def _range_by(group: np.ndarray, values: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    highest = np.zeros(size, np.int64)
    np.maximum.at(highest, group, values)
    lowest = highest.copy()
    np.minimum.at(lowest, group, values)
    return lowest, highest
