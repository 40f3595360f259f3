"""Receipts: how much of a batch of changes is in, written in the same transaction as the changes."""

from __future__ import annotations

from typing import Any

from graphdb_comm.changes.batch_part import Batch
from graphdb_comm.errors import InputError
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope

# For how many later batches a receipt is kept.
KEPT_WITH_ID, KEPT_WITHOUT, LEAST_KEPT = 20_000, 1_000, 10


def receipt(batch: Batch, done: int, before: AnalysisState) -> dict[str, Any]:
    """The parameter of write/receipt."""
    serial = before.batches + 1
    kept = KEPT_WITH_ID if batch.is_named else min(max(before.keep_versions, LEAST_KEPT), KEPT_WITHOUT)
    return {"batch": batch.id, "digest": batch.digest, "done": done, "kept_until": serial + kept, "serial": serial}


def changes_done(scope: Scope, batch: Batch) -> int:
    """It asks the leader, where a commit shows at once."""
    digest, done = scope.connection.run(scope.statement("stored/receipt"), name=scope.name, batch=batch.id)
    if digest not in (None, batch.digest):
        raise InputError(
            f"The batch id {batch.id!r} has been used for other changes. Give this batch an id of its own."
        )
    return done or 0
