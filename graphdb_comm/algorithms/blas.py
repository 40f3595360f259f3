"""Keeps numpy's matrix products to the thread limit."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from graphdb_comm.core.kernels import thread_count

_limiting = threading.Lock()  # the limit is the whole process's, so two threads must not restore each other's


@contextmanager
def limited_blas() -> Iterator[None]:
    """Lower each BLAS that would use more threads than `thread_count`, and restore it afterwards."""
    too_wide = [it["filepath"] for it in _libraries().info() if it["num_threads"] > thread_count()]
    if not too_wide:
        yield
        return
    with _limiting, _libraries().select(filepath=too_wide).limit(limits=thread_count()):
        yield


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
