"""Cheaper indexing for kernels.

numba checks every signed index for wrapping round from the end, which can double the time of a tight loop.
`natural` and `span` give indices that it knows are not negative.
"""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, register_jitable, type_callable

from graphdb_comm.core.kernels import F


def subroutine(function: F) -> F:
    """A part of a kernel that allocates nothing, and so need not count references to its arrays at every call."""
    return cast(F, register_jitable(error_model="numpy", _nrt=False)(function))


@subroutine
def span(first: int, stop: int) -> range:
    """`range(first, stop)`, unsigned. Use its values as indices only: adding a signed number makes a float."""
    return range(np.uint64(first), np.uint64(stop))


def natural(value: Any) -> int:
    """An integer that is not negative, as an int64. A single index type also keeps callees from compiling twice."""
    return int(value)


def prefetch(array: np.ndarray, index: int) -> None:
    """Start to load `array[index]` into the cache. It never faults, so the index may lie past the end."""


@subroutine
def prefetch_each(array: np.ndarray, indices: np.ndarray, first: int, stop: int) -> None:
    """Start to load `array[indices[first:stop]]` all at once, ahead of a loop that would wait for each in turn."""
    for at in span(first, stop):
        prefetch(array, natural(indices[at]))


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
