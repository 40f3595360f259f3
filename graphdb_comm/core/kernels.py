"""How hot loops are compiled and spread over threads."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from graphdb_comm.core.indexing import F

T = TypeVar("T")

# Relative. Two floats closer than this are a tie, so the unit of the weights cannot change a result.
TOLERANCE = 1e-9

_SMALLEST_THREADED_WORK = 50_000


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        update_wrapper(self, function)

    @cached_property
    def _dispatcher(self) -> Any:
        from graphdb_comm.core.compiler import dispatcher

        return dispatcher(self._function)

    @property
    def _numba_type_(self) -> Any:
        """By this, numba knows a kernel that another one calls."""
        return self._dispatcher._numba_type_

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._dispatcher(*arguments, **keywords)


def kernel(function: F) -> F:
    """Compile on first use, cache on disk where there is room, and release the GIL."""
    return cast(F, _Kernel(function))


def start_compiler() -> None:
    """What a process's first kernel would wait most of a second for. A job does it while it waits for the server."""
    from graphdb_comm.core.compiler import start

    start()


def thread_count() -> int:
    """The cores that this process may use, or NUMBA_NUM_THREADS."""
    import numba

    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def over_ranges(work: Callable[[int, int], T], offsets: np.ndarray) -> list[T]:
    """Run `work(first, stop)` over consecutive ranges of rows, on threads, and give the results in row order.

    `offsets` holds the running cost of the rows, as in a CSR matrix. Plain threads over kernels that release the
    GIL compile several times faster than numba's `parallel=True`, and are safe to fork.
    """
    rows = len(offsets) - 1
    if offsets[-1] < _SMALLEST_THREADED_WORK or (threads := thread_count()) == 1:
        return [work(0, rows)]
    inner = np.searchsorted(offsets, np.linspace(0, offsets[-1], 2 * threads + 1)[1:-1])
    cuts = [0, *inner.tolist(), rows]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, cuts[:-1], cuts[1:]))


def offsets_of(lengths: np.ndarray) -> np.ndarray:
    """CSR offsets for rows of these lengths."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(lengths, dtype=np.int64, out=offsets[1:])
    return offsets


def positions_in(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The ranges `start .. start + length`, one after another."""
    ends = np.add.accumulate(lengths, dtype=np.int64)
    return (starts - ends + lengths).repeat(lengths) + np.arange(ends[-1] if len(ends) else 0)


def sum_by(groups: np.ndarray, values: np.ndarray, group_count: int) -> np.ndarray:
    """The sum of `values` in each group, as floats even when there are none."""
    return np.bincount(groups, values, group_count).astype(np.float64, copy=False)


def rows_from(fill: Callable[[np.ndarray], int], width: int, likely_count: int) -> np.ndarray:
    """For a kernel that writes rows of integers while there is room, and returns how many it has."""
    room = np.empty((likely_count, width), np.int64)
    if (count := fill(room)) > likely_count:
        fill(room := np.empty((count, width), np.int64))
    return room[:count]
