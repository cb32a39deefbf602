"""The vectors of the kernels, and the blocks of a front, against NumPy."""

import numpy as np
import pytest

from constitutive import lanes
from constitutive.compiled import inner_kernel
from fem.solvers.linear.dense import Block, invert, padded, product

RANDOM = np.random.default_rng(0)
PRECISIONS = pytest.mark.parametrize(("dtype", "rounding"), [(np.float64, 1e-12), (np.float32, 1e-4)])


def mixed(values, table, out):
    a, b = lanes.load(values, 3), table[lanes.rows(1, 2, 9), 1]
    lanes.store(out, 1, lanes.leading(-(2.0 * a - b) / (b + 3) + table[:, 0][lanes.rows(0, 1, 9)], 5))


def test_compiled_vectors_do_what_their_numpy_forms_do():
    values, table, (plain, compiled) = RANDOM.random(11), RANDOM.random((10, 3)), np.ones((2, 10))
    mixed(values, table, plain)
    inner_kernel(mixed)(values, table, compiled)
    assert compiled == pytest.approx(plain, rel=1e-14)
    assert compiled[[0, 6, 8, 9]].tolist() == [1, 0, 0, 1]


def block(matrix, stride):
    """Among NaN, which must not leak into an answer."""
    values = np.full((len(matrix) + 17, stride), np.nan, matrix.dtype)
    values[: len(matrix), : matrix.shape[1]] = matrix
    return Block(values.ravel(), stride)


@PRECISIONS
@pytest.mark.parametrize("shape", [(1, 1, 1), (5, 0, 3), (7, 3, 17), (16, 9, 16), (3, 20, 41)])
def test_a_product_of_any_shape(shape, dtype, rounding):
    rows, _, columns = shape
    base, left, right = (RANDOM.normal(size=own).astype(dtype) for own in ((rows, columns), shape[:2], shape[1:]))
    out = np.zeros(rows * columns + 32, dtype)
    product(out, block(base, 50), -1.0, block(left, 23), block(right, 45), shape)
    assert out[: rows * columns] == pytest.approx((base - left @ right).ravel(), abs=rounding)
    assert not out[rows * columns + lanes.width(out) :].any()


@PRECISIONS
@pytest.mark.parametrize("n", [2, 8, 16, 17, 35])
def test_an_inverse_that_needs_its_rows_exchanged(n, dtype, rounding):
    matrix = np.roll(RANDOM.normal(size=(n, n)) + 100 * np.eye(n), 1, axis=0).astype(dtype)
    matrix[0, 0] = 0.0
    own = block(matrix, padded(n, matrix.ravel()))
    invert(own, n, np.zeros(n, np.int64), np.zeros(64, dtype))
    assert own.values.reshape(-1, own.stride)[:n, :n] @ matrix == pytest.approx(np.eye(n), abs=rounding)
