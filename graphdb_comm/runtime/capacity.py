"""Whether a full run fits in memory."""

from __future__ import annotations

import ctypes
import sys

from graphdb_comm.errors import InputError
from graphdb_comm.runtime.memory import memory_limit

# Fitted above the peaks of the hungriest algorithm, CBCD, and of a first run, which compiles the kernels.
BASE_BYTES = 400_000_000
BYTES_PER_NODE = 1_000
BYTES_PER_EDGE = 65
MOST_ROWS = 2**31 - 1  # nodes and rows are numbered in 32 bits


def estimate(nodes: int, edges: int) -> int:
    return BASE_BYTES + BYTES_PER_NODE * nodes + BYTES_PER_EDGE * edges


def fits(nodes: int, edges: int) -> bool:
    return estimate(nodes, edges) <= memory_limit()


def require_memory(nodes: int, edges: int, way_out: str) -> None:
    needed, limit = estimate(nodes, edges), memory_limit()
    size = f"A full run on {nodes:,} nodes and {edges:,} relationships"
    if needed > limit:
        raise InputError(
            f"{size} needs about {needed / 1e9:.1f} GB, and this machine has {limit / 1e9:.1f} GB. "
            f"{way_out}, or use a larger machine."
        )
    if max(nodes, edges) > MOST_ROWS:
        raise InputError(f"{size} is past the limit of {MOST_ROWS:,} of either. {way_out}.")


def return_freed_memory() -> None:
    """glibc keeps what each thread has freed for that thread, so the next stage of a run would add to it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
