"""Vectors for the innermost loops of kernels: the lanes of a SIMD register, added and multiplied as one number is.

The compiler vectorises long loops by itself, but not the short rows of an element or a front. Each function here is
plain NumPy, which is what runs under NUMBA_DISABLE_JIT=1, and is followed by its form for Numba's extension API.
LLVM splits a vector to fit whatever registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, overload, register_model, type_callable

Lanes = Any  # in a kernel; an array of one dimension outside it
BYTES = 64  # of a vector: a cache line
DOUBLES = BYTES // 8


def aligned(count: int) -> np.ndarray:
    """Zeros that start on a cache line, with a vector to spare at the end."""
    values = np.zeros(count + 2 * DOUBLES)
    return values[-values.ctypes.data % BYTES // 8 :][: count + DOUBLES]


def width(values: np.ndarray) -> int:
    """How many of these make a vector."""
    return BYTES // values.itemsize


def load(values: np.ndarray, start: int) -> Lanes:
    """The end of the array is not checked, here or in `store`."""
    return values[start + np.arange(width(values))]


def store(values: np.ndarray, start: int, lanes: Lanes) -> None:
    values[start + np.arange(width(values))] = lanes


def zeros(like: np.ndarray) -> Lanes:
    return np.zeros(width(like), like.dtype)


def leading(lanes: Lanes, count: int) -> Lanes:
    """With zeros after the first `count`."""
    return np.where(np.arange(len(lanes)) < count, lanes, 0)


def rows(first: int, step: int, last: int) -> Lanes:
    """An index: `table[rows(...), 2]` reads a double from each of these rows. The `last` repeats to fill the lanes."""
    return np.minimum(first + step * np.arange(DOUBLES), last)


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.count = dtype, 8 * BYTES // dtype.bitwidth
        super().__init__(name=f"Lanes({dtype})")


class _Rows(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Rows")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count))


@register_model(_Rows)
class _RowsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Rows) -> None:
        super().__init__(manager, kind, ir.ArrayType(ir.IntType(64), DOUBLES))


def _compiled(function: Any, typer: Callable[..., Any], *forms: tuple[Any, ...]) -> Callable[[Any], Any]:
    """Registers the code for a function. The `typer` gives the type of its result, or None for other arguments."""

    def register(code: Any) -> Any:
        type_callable(function)(lambda context: typer)
        for form in forms:
            lower_builtin(function, *form)(code)
        return code

    return register


def _vector_of(values: Any) -> _Vector | None:
    is_flat = isinstance(values, types.Array) and values.ndim == 1 and values.layout == "C"
    return _Vector(values.dtype) if is_flat else None


def _in_lanes(context: Any, builder: Any, kind: _Vector, numbers: list[Any]) -> Any:
    vector = ir.Constant(context.get_value_type(kind), None)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=arguments[0])
    first = builder.gep(array.data, [context.cast(builder, arguments[1], signature.args[1], types.intp)])
    return builder.bitcast(first, context.get_value_type(_Vector(signature.args[0].dtype)).as_pointer())


@_compiled(width, lambda values: types.intp, (types.Array,))
def _width(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.get_constant(types.intp, _Vector(signature.args[0].dtype).count)


@_compiled(load, lambda values, start: _vector_of(values), (types.Array, types.Integer))
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=4)


@_compiled(
    store,
    lambda values, start, lanes: types.void if lanes == _vector_of(values) else None,
    (types.Array, types.Integer, _Vector),
)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
    return context.get_dummy_value()


@_compiled(zeros, lambda like: _Vector(like.dtype), (types.Array,))
def _zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _in_lanes(context, builder, signature.return_type, [])


@_compiled(leading, lambda lanes, count: lanes, (_Vector, types.Integer))
def _leading(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, count = signature.return_type, context.cast(builder, arguments[1], signature.args[1], types.int32)
    places = ir.Constant(ir.VectorType(ir.IntType(32), kind.count), list(range(kind.count)))
    counts = places
    for lane in range(kind.count):
        counts = builder.insert_element(counts, count, ir.IntType(32)(lane))
    return builder.select(builder.icmp_signed("<", places, counts), arguments[0], _in_lanes(context, builder, kind, []))


@_compiled(rows, lambda first, step, last: _Rows(), (types.Integer,) * 3)
def _rows(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row, step, last = (context.cast(builder, *own, types.int64) for own in zip(arguments, signature.args, strict=True))
    found = []
    for _ in range(DOUBLES):
        found.append(builder.select(builder.icmp_signed("<", row, last), row, last))
        row = builder.add(row, step)
    return cgutils.pack_array(builder, found)


@intrinsic
def _gather(typing: Any, table: Any, index: Any, columns: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = cgutils.create_struct_proxy(table)(context, builder, value=arguments[0])
        given = zip(cgutils.unpack_tuple(builder, arguments[2]), columns, strict=True)
        rest = [context.cast(builder, column, kind, types.intp) for column, kind in given]
        numbers = [
            builder.load(cgutils.get_item_pointer(context, builder, table, array, [row, *rest]))
            for row in cgutils.unpack_tuple(builder, arguments[1], DOUBLES)
        ]
        return _in_lanes(context, builder, signature.return_type, numbers)

    return _Vector(types.float64)(table, index, columns), code


@overload(operator.getitem, jit_options={"forceinline": True})
def _by_rows(table, index):  # type: ignore[no-untyped-def]  # Numba wants the same signature as its lambdas have
    if isinstance(table, types.Array) and table.dtype == types.float64:
        if isinstance(index, _Rows) and table.ndim == 1:
            return lambda table, index: _gather(table, index, ())
        if isinstance(index, types.BaseTuple) and len(index) == table.ndim and isinstance(index[0], _Rows):
            return lambda table, index: _gather(table, index[0], index[1:])
    return None


def _arithmetic(instruction: str, *functions: Any) -> None:
    def typer(a: Any, b: Any) -> _Vector | None:
        vectors = {own for own in (a, b) if not isinstance(own, types.Number)}
        return vectors.pop() if len(vectors) == 1 and all(isinstance(own, _Vector) for own in vectors) else None

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = signature.return_type
        a, b = (
            value
            if own == kind
            else _in_lanes(context, builder, kind, [context.cast(builder, value, own, kind.dtype)] * kind.count)
            for value, own in zip(arguments, signature.args, strict=True)
        )
        return getattr(builder, instruction)(a, b, flags=["contract"])

    for function in functions:
        _compiled(function, typer, (_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector))(code)


_arithmetic("fadd", operator.add, operator.iadd)
_arithmetic("fsub", operator.sub, operator.isub)
_arithmetic("fmul", operator.mul, operator.imul)
_arithmetic("fdiv", operator.truediv, operator.itruediv)


@_compiled(operator.neg, lambda a: a if isinstance(a, _Vector) else None, (_Vector,))
def _negative(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.fneg(arguments[0])
