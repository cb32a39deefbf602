"""Runs kernels side by side.

The kernels release the interpreter, so plain threads do: unlike OpenMP they survive a fork, do not spin while they
wait, and pass exceptions on. Each task writes to its own part of the output, so results never depend on the count.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")

_MOST = 4  # memory traffic, not arithmetic, limits a 2-D model beyond this


def count() -> int:
    """REMBLAI_THREADS or NUMBA_NUM_THREADS, else the cores that this process may use."""
    asked = os.environ.get("REMBLAI_THREADS") or os.environ.get("NUMBA_NUM_THREADS") or ""
    if asked.isdigit():
        return max(int(asked), 1)
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, _MOST)


def each(task: Callable[[Item], None], items: Sequence[Item]) -> None:
    if len(items) == 1:
        return task(items[0])
    workers = min(count(), len(items))

    def share(worker: int) -> None:
        for item in items[worker::workers]:
            task(item)

    others = [_pool(os.getpid()).submit(share, worker) for worker in range(1, workers)]
    if not others:
        return share(0)
    try:
        share(0)
    finally:
        wait(others)
    for other in others:
        other.result()


@contextmanager
def serial_blas() -> Iterator[None]:
    """The BLAS's own threads would compete with ours for the same cores."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(thread_name_prefix="remblai")
