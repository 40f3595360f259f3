"""Deleting nodes and removing properties in batches. Every step is safe to repeat."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.locks import Locks, in_lock_order
from graphdb_comm.store.session.threads import in_parallel

S = TypeVar("S", np.ndarray, list[Any])

BATCH_ROWS = 2_000  # few enough to hold their locks for some tens of milliseconds


def in_batches(items: S, most: int | None = None, *, factor: int = 1) -> Iterator[S]:
    size = min(most or BATCH_ROWS, BATCH_ROWS) * factor
    return (items[at : at + size] for at in range(0, len(items), size))


def delete_all(lease: Lease, statements: list[str], **parameters: Any) -> None:
    for text in statements:
        while lease.write([text], {"limit": BATCH_ROWS, **parameters})["deleted"]:
            pass


def sweep(
    scope: Scope, lease: Lease, condition: str, properties: str, ids: Sequence[str] | None = None, next_id: int = 0
) -> int:
    """Remove the properties from the nodes `n` that meet the condition, among these or all. Returns their count."""
    if ids is None:
        ids = all_rows(scope.connection, scope.statement("drop/holders", condition=condition), next_id=next_id)
    text = scope.statement("drop/properties", condition=condition, properties=properties)

    def write(batch: list[str]) -> int:
        values = {"swept": {"ids": batch}, "next_id": next_id}
        return int(lease.write_beside_others([text], values, repeatable=True, locks=Locks(batch))["swept"])

    return sum(in_parallel(write, in_batches(in_lock_order(ids))))


def sweep_lists(scope: Scope, lease: Lease, parts: Collection[str], ids: Sequence[str] | None = None) -> None:
    """Those that are among the parts."""
    if properties := [f"n.{scope.placeholders[part]}" for part in ("all", "scores", "levels") if part in parts]:
        sweep(scope, lease, scope.placeholders["n_has_lists"], ", ".join(properties), ids)


def sweep_own(scope: Scope, lease: Lease, state: AnalysisState, ids: Sequence[str] | None = None) -> int:
    """From the nodes that look as if the analysis had written them. An id alone tells that only in the selection."""
    filled = scope.placeholders
    has_serials = state.totals.next_serial > 1 and "primary" in scope.published
    condition = filled["n_looks_ours"]
    if "primary" in scope.published and "all" not in scope.published:
        condition += f" AND {filled['n_has_labels']}"
    properties = filled["n_own"] + (f", n.{filled['serial']}" if has_serials else "")
    return sweep(scope, lease, condition, properties, ids, state.totals.next_id)
