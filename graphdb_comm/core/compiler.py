"""All that touches numba, which takes a while to import and so waits for the first kernel that runs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, register_jitable, type_callable

from graphdb_comm.core.indexing import SUBROUTINES, natural, prefetch
from graphdb_comm.core.kernel_sources import source_digest
from graphdb_comm.runtime.progress import log


@global_compiler_lock
@cache
def dispatcher(function: Callable[..., Any]) -> Any:
    for part in SUBROUTINES:
        _register(part)
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    # What cache=True does. numba's listeners would tell of compiling too, but they hear the whole process.
    try:
        compiled._cache = _Cache(function)
    except RuntimeError:
        compiled._cache = _NoCache()
    return compiled


@cache
@global_compiler_lock
def start() -> None:
    cpu_target.target_context.refresh()


@cache
def _register(subroutine: Callable[..., Any]) -> None:
    register_jitable(error_model="numpy", _nrt=False)(subroutine)


class _Cache(FunctionCache):
    """numba's cache on disk, which here never makes a kernel fail, and is stale when any of its sources has changed."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = source_digest(function)  # numba's own covers only the kernel's file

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


type_callable(natural)(lambda _: lambda value: types.int64)
type_callable(prefetch)(lambda _: lambda array, index: types.void)


@lower_builtin(natural, types.Integer)
def _lower_natural(_context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    wide = ir.IntType(64)
    if signature.args[0].bitwidth < 64:
        return builder.zext(arguments[0], wide)
    return builder.and_(arguments[0], wide(2**63 - 1))


@lower_builtin(prefetch, types.Array, types.int64)
def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
    word = ir.IntType(32)
    prototype = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], prototype)
    builder.call(hint, [address, word(0), word(3), word(1)])  # for reading, into every level of the data cache
    return context.get_dummy_value()
