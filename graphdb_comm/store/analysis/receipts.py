"""Receipts: how much of a batch of changes is in, written in the same transaction as the changes."""

from __future__ import annotations

import hashlib
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphdb_comm.core.changes import Change
from graphdb_comm.errors import InputError
from graphdb_comm.store.graph.scope import Scope

# For how many later batches a receipt is kept.
KEPT_WITH_ID, KEPT_WITHOUT, LEAST_KEPT = 20_000, 1_000, 10
_LONGEST_ID = 200


class Receipt(NamedTuple):
    serial: int  # of the batch, among the analysis's
    keep_versions: int


@dataclass
class Batch:
    changes: Sequence[Change]
    id: str
    is_named: bool  # by the caller
    digest: str
    done: int = 0  # how many of the changes, from the first, are known to be in
    is_begun: bool = False  # a transaction of it has committed, if only with a part of one change
    may_be_further: bool = False  # a commit has been sent, and its outcome is not known

    def receipt(self, done: int, terms: Receipt) -> dict[str, Any]:
        kept = KEPT_WITH_ID if self.is_named else min(max(terms.keep_versions, LEAST_KEPT), KEPT_WITHOUT)
        values = {"batch": self.id, "digest": self.digest, "done": done}
        return values | {"kept_until": terms.serial + kept, "serial": terms.serial}


def new_batch(changes: Sequence[Change], id: Any) -> Batch:
    if id is not None and not (isinstance(id, str | int | uuid.UUID) and 0 < len(str(id)) <= _LONGEST_ID):
        raise InputError(f"A batch's id is text of 1 to {_LONGEST_ID} characters, not {repr(id)[:40]}.")
    # A file gives 7 as text where Python gives a number, and both are the same batch.
    text = repr([(op, str(source), str(target), weight) for op, source, target, weight, _ in changes])
    digest = hashlib.sha256(text.encode()).hexdigest()[:32]
    return Batch(changes, uuid.uuid4().hex[:16] if id is None else str(id), id is not None, digest)


def changes_done(scope: Scope, batch: Batch) -> int:
    """It asks the leader, where a commit shows at once."""
    digest, done = scope.connection.run(scope.statement("stored/receipt"), name=scope.name, batch=batch.id)
    if digest not in (None, batch.digest):
        raise InputError(
            f"The batch id {batch.id!r} has been used for other changes. Give this batch an id of its own."
        )
    return done or 0
