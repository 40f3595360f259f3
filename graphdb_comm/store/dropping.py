"""Removing all that an analysis wrote."""

from __future__ import annotations

from typing import Any

from graphdb_comm.runtime.progress import task
from graphdb_comm.store import writing
from graphdb_comm.store.indexes import drop_unneeded_indexes
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.parameters import clearing_of
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.state import AnalysisState
from graphdb_comm.store.threads import in_parallel


def drop(scope: Scope, lease: Lease, state: AnalysisState) -> int:
    """The count of nodes cleared. The analysis's own node goes last, with the lease, so a drop can be run again."""
    lease.write([], {}, changes={"unfinished": True})
    cleared, text = 0, scope.statement("drop/placed_nodes")

    def clear(rows: list[tuple[Any, ...]]) -> int:
        return writing.write_nodes(scope, lease, "cleared", clearing_of(rows))

    with task("Removing the analysis", state.totals.nodes) as progress:
        while (found := scope.connection.read(text, limit=writing.ONE_TRANSACTION_ROWS))["ids"]:
            rows = [(id, salt, None) for id, salt in zip(*found, strict=True)]
            for count in in_parallel(clear, writing.in_batches(rows)):
                cleared += count
                progress.advance(count)
        writing.delete_in_batches(lease, scope.for_both_parts("drop/member_links", "drop/summaries", "drop/events"))
        writing.delete_in_batches(lease, [scope.statement("drop/receipts"), scope.statement("drop/roster")])
        drop_unneeded_indexes(scope.connection, without=scope.name)
    lease.write([], {}, changes={"version": None})
    return cleared
