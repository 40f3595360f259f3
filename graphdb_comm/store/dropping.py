"""Removing all that an analysis wrote."""

from __future__ import annotations

from graphdb_comm.runtime.progress import task
from graphdb_comm.store.indexes import drop_indexes
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.state import AnalysisState, read_states
from graphdb_comm.store.writing import ONE_TRANSACTION_ROWS, delete_in_batches


def drop(scope: Scope, lease: Lease, state: AnalysisState) -> int:
    """The count of nodes cleared. The analysis's own node goes last, with the lease, so a drop can be run again."""
    lease.write([], {}, changes={"unfinished": True})
    cleared = 0
    with task("Removing the analysis", state.totals.nodes) as progress:
        while True:
            ids, salts = scope.connection.read(scope.statement("drop/placed_nodes"), limit=ONE_TRANSACTION_ROWS)
            if not ids:
                break
            page = {"ids": ids, "salts": salts, "witnesses": []}
            cleared += lease.write([scope.statement("write/clear_nodes")], {"cleared": page})["cleared"]
            progress.advance(len(ids))
        for name in ("drop/member_links", "drop/summaries", "drop/events"):
            delete_in_batches(scope, lease, name)
        drop_unused_indexes(scope, state.indexes)
    lease.write([], {}, changes={"version": None})
    return cleared


def drop_unused_indexes(scope: Scope, indexes: set[tuple[str, str]]) -> None:
    """Drop those of these that no other analysis needs."""
    if indexes:
        others = (state.indexes for state in read_states(scope.connection) if state.name != scope.name)
        drop_indexes(scope.connection, indexes.difference(*others))
