"""How hot loops are compiled and spread over threads."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache

from graphdb_comm.runtime.progress import log

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

# Relative. Two floats closer than this are a tie, so the unit of the weights cannot change a result.
TOLERANCE = 1e-9

_SMALLEST_THREADED_WORK = 50_000


class _Cache(FunctionCache):
    """numba's cache on disk, which here never makes a kernel fail."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            compiled = super().load_overload(sig, target_context)
        except Exception:  # an older version left it, and it names modules that have gone
            compiled = None
            with suppress(OSError):
                self.flush()
        if compiled is None:
            _say_once("Compiling the kernels. This takes some seconds, and only a first run does it.")
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


class _NoCache(NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        _say_once("Compiling the kernels, as every run will until NUMBA_CACHE_DIR names a writable folder.")


@cache
def _say_once(message: str) -> None:
    log.info("%s", message)


def kernel(function: F) -> F:
    """Compile on first use, cache on disk where there is room, and release the GIL."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    # What cache=True does. numba's listeners would tell of compiling too, but they hear the whole process.
    try:
        compiled._cache = _Cache(function)
    except RuntimeError:
        compiled._cache = _NoCache()
    return cast(F, compiled)


def thread_count() -> int:
    """The cores that this process may use, or NUMBA_NUM_THREADS."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def over_ranges(work: Callable[[int, int], T], offsets: np.ndarray) -> list[T]:
    """Run `work(first, stop)` over consecutive ranges of rows, on threads, and give the results in row order.

    `offsets` holds the running cost of the rows, as in a CSR matrix. Plain threads over kernels that release the
    GIL compile several times faster than numba's `parallel=True`, and are safe to fork.
    """
    rows, threads = len(offsets) - 1, thread_count()
    if threads == 1 or offsets[-1] < _SMALLEST_THREADED_WORK:
        return [work(0, rows)]
    inner = np.searchsorted(offsets, np.linspace(0, offsets[-1], 2 * threads + 1)[1:-1])
    cuts = [0, *inner.tolist(), rows]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, cuts[:-1], cuts[1:]))


def offsets_of(lengths: np.ndarray) -> np.ndarray:
    """CSR offsets for rows of these lengths."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def positions_in(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The ranges `start .. start + length`, one after another."""
    ends = np.cumsum(lengths, dtype=np.int64)
    return np.repeat(starts - ends + lengths, lengths) + np.arange(ends[-1] if len(ends) else 0)


def sum_by(groups: np.ndarray, values: np.ndarray, group_count: int) -> np.ndarray:
    """The sum of `values` in each group, as floats even when there are none."""
    return np.bincount(groups, values, group_count).astype(np.float64, copy=False)
