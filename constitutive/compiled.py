"""The one way in which kernels are compiled."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from constitutive.interpreted import interpreted
from constitutive.kernel_cache import is_cached, keep_between_runs

__all__ = ["inlined_kernel", "inner_kernel", "is_cached", "kernel", "start_without_scipy"]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, keep the machine code between runs, and let other threads run meanwhile."""
    return _compile(function, inner=False)


def inner_kernel(function: Function) -> Function:
    """A kernel for the innermost loops, which may not make or return an array.

    It counts no references to the arrays that it is handed, and its sums and quotients may be regrouped.
    """
    return _compile(function, inner=True)


def inlined_kernel(function: Function) -> Function:
    """An inner kernel that is copied into its callers, as handing it tuples would cost more than its work."""
    return _compile(function, inner=True, forceinline=True)


def _compile(function: Function, inner: bool, **more: bool) -> Function:
    if cast(Any, numba.config).DISABLE_JIT:
        return cast(Function, interpreted(function))
    options = {
        "_nrt": not inner,
        "fastmath": {"reassoc", "contract", "arcp"} if inner else False,
        "no_cfunc_wrapper": True,
    }
    dispatcher = cast(Any, numba.njit)(nogil=True, error_model="numpy", **options, **more)(function)
    keep_between_runs(dispatcher)
    return cast(Function, dispatcher)


def start_without_scipy() -> None:
    """Numba imports SciPy's linear algebra with its first kernel, if it can. Few runs use it, and it is slow to load.

    A kernel that needs it later still gets it. Call this only while no other thread may be importing.
    """
    if "scipy.linalg" not in sys.modules:
        sys.modules["scipy.linalg"] = cast(Any, None)
        try:
            kernel(_nothing)()
        finally:
            del sys.modules["scipy.linalg"]


def _nothing() -> None:
    pass
