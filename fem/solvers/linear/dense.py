"""Products and inverses of a front's blocks, which are too small to be worth a call to the BLAS.

A block is a flat array that starts at its first entry, and a stride between its rows. Whole vectors are read and
written, so every array needs one to spare after its last row.
"""

from typing import NamedTuple

import numpy as np

from constitutive import lanes
from constitutive.compiled import inlined_kernel, inner_kernel
from constitutive.lanes import load, store

_THRESHOLD = 10.0  # times the diagonal; rows are exchanged for a pivot that is larger than this


class Block(NamedTuple):
    values: np.ndarray
    stride: int


@inlined_kernel
def padded(count: int, values: np.ndarray) -> int:
    """To a whole number of vectors."""
    return -(-count // lanes.width(values)) * lanes.width(values)


@inlined_kernel
def copy(out: Block, block: Block, rows: int, columns: int) -> None:
    for i in range(rows):
        for j in range(0, columns, lanes.width(out.values)):
            store(out.values, i * out.stride + j, load(block.values, i * block.stride + j))


@inner_kernel
def product(out: np.ndarray, base: Block, sign: float, left: Block, right: Block, shape: tuple[int, int, int]) -> None:
    """base + sign left right, into rows with no gap between them. The shape is rows, depth and columns."""
    (rows, depth, columns), step = shape, lanes.width(out)
    # From the right, so that what runs over the end of a row is then written over.
    for j in range(padded(columns, out) - step, -1, -step):
        for i in range(0, rows, 4):  # four sums at once hide the latency of each
            a, b, c, d = i, min(i + 1, rows - 1), min(i + 2, rows - 1), min(i + 3, rows - 1)
            first = second = third = fourth = lanes.zeros(out)
            for k in range(depth):
                row = load(right.values, k * right.stride + j)
                first = first + _entry(left, a, k) * row
                second = second + _entry(left, b, k) * row
                third = third + _entry(left, c, k) * row
                fourth = fourth + _entry(left, d, k) * row
            store(out, a * columns + j, load(base.values, a * base.stride + j) + sign * first)
            store(out, b * columns + j, load(base.values, b * base.stride + j) + sign * second)
            store(out, c * columns + j, load(base.values, c * base.stride + j) + sign * third)
            store(out, d * columns + j, load(base.values, d * base.stride + j) + sign * fourth)


@inlined_kernel
def row_times(out: np.ndarray, row: np.ndarray, matrix: np.ndarray, rows: int, columns: int) -> None:
    """In the order of memory, as the factors of a large model are not in the cache."""
    for j in range(0, columns, lanes.width(out)):
        store(out, j, lanes.zeros(out))
    for k in range(0, rows - 3, 4):
        a, b, c, d = row[np.uint64(k)], row[np.uint64(k + 1)], row[np.uint64(k + 2)], row[np.uint64(k + 3)]
        for j in range(0, columns, lanes.width(out)):
            at = k * columns + j
            upper = a * load(matrix, at) + b * load(matrix, at + columns)
            lower = c * load(matrix, at + 2 * columns) + d * load(matrix, at + 3 * columns)
            store(out, j, load(out, j) + (upper + lower))
    for k in range(rows - rows % 4, rows):
        for j in range(0, columns, lanes.width(out)):
            store(out, j, load(out, j) + row[np.uint64(k)] * load(matrix, k * columns + j))


@inner_kernel
def invert(block: Block, n: int, swaps: np.ndarray, pivot_row: np.ndarray) -> None:
    """Gauss-Jordan in place, with row exchanges where the diagonal is small. The stride is of whole vectors."""
    (a, stride), step = block, lanes.width(block.values)
    for k in range(n):
        best, largest = k, _THRESHOLD * abs(_entry(block, k, k))
        for i in range(k + 1, n):
            if abs(_entry(block, i, k)) > largest:
                best, largest = i, abs(_entry(block, i, k))
        swaps[k], reciprocal = best, 1.0 / _entry(block, best, k)
        for j in range(0, n, step):
            row = load(a, best * stride + j)
            store(a, best * stride + j, load(a, k * stride + j))
            store(pivot_row, j, reciprocal * row)
        # Column k of the matrix gives way to that of the inverse.
        own, ones = k - k % step, lanes.zeros(a) + 1.0
        unit = lanes.leading(ones, k - own + 1) - lanes.leading(ones, k - own)
        kept = ones - unit
        on_diagonal = kept * load(pivot_row, own) + reciprocal * unit
        for i in range(n):
            factor, row = _entry(block, i, k), load(a, i * stride + own)
            if n > step:
                for j in range(0, n, step):
                    store(a, i * stride + j, load(a, i * stride + j) - factor * load(pivot_row, j))
            store(a, i * stride + own, kept * row - factor * on_diagonal)
        store(pivot_row, own, on_diagonal)
        for j in range(0, n, step):
            store(a, k * stride + j, load(pivot_row, j))
    for k in range(n - 1, -1, -1):
        if swaps[k] != k:
            for i in range(0, n * stride, stride):
                a[i + k], a[i + swaps[k]] = a[i + swaps[k]], a[i + k]


@inlined_kernel
def _entry(block: Block, i: int, j: int) -> float:
    return block.values[np.uint64(i * block.stride + j)]  # unsigned, so that Numba does not test for a negative index
