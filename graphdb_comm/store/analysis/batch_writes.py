"""The transaction that writes a part of a batch with its receipt, alone or together with a commit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import neo4j

from graphdb_comm.changes.batch_part import BatchPart
from graphdb_comm.errors import Error, InputError
from graphdb_comm.model.findings import Findings
from graphdb_comm.store.analysis.plan import LinksWritten, TooLarge
from graphdb_comm.store.analysis.receipts import changes_done, receipt
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.change_writer import ChangeWriter
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import record_of
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.statements import statement, together

_CREATION_ATTEMPTS = 3


class BatchWrite:
    """`state` is the analysis before the batch. `written` is about the last transaction, and holds if that commits."""

    def __init__(self, scope: Scope, lease: Lease, state: AnalysisState, part: BatchPart) -> None:
        self._scope, self._lease, self._state, self.part = scope, lease, state, part
        self._writer = ChangeWriter(scope, part)
        self.written = LinksWritten(0, {}, 0, Findings())

    def alone(self) -> LinksWritten | TooLarge:
        def first(transaction: neo4j.Transaction) -> dict[str, Any]:
            statements, values = self.begin(transaction)
            record_of(transaction, together([*statements, statement("schema/ping")]), values)
            return {}

        marked = replace(self._state, batches=self._state.batches + 1, unfinished=True)
        try:
            self.commit(first, [], changes=marked.properties())
        except StatementError as error:
            if not error.lacks_memory:
                raise
            return TooLarge(str(error))
        return self.written

    def begin(
        self, transaction: neo4j.Transaction, also_locked: Sequence[str] = ()
    ) -> tuple[list[str], dict[str, Any]]:
        """Lock and read what the changes touch. Returns the statements that are still to be run, and their values."""
        batch, played = self.part.batch, self._writer.play(transaction, also_locked)
        done, statements = len(self.part.changes) if played.is_whole else 0, played.statements
        self.written = LinksWritten(done, played.sums, played.changed, Findings(played.element_ids))
        if played.changed or batch.is_named or self.part.planned is None:  # else it is safe to repeat
            statements = [*statements, self._scope.statement("write/receipt")]
        own = {"receipt": receipt(batch, batch.done + done, self._state), "name": self._scope.name}
        return statements, played.values | own

    def commit(
        self,
        first: Callable[[neo4j.Transaction], dict[str, Any]],
        last: list[str],
        also_locked: Sequence[str] = (),
        **settings: Any,
    ) -> Any:
        """As `Lease.write`, where `first` calls `begin`."""
        batch, locks, attempts_left = self.part.batch, self._writer.locks(also_locked), _CREATION_ATTEMPTS

        def went_in() -> bool:
            return changes_done(self._scope, batch) > batch.done

        while True:
            try:
                return self._lease.write(last, {}, first=first, locks=locks, went_in=went_in, **settings)
            except StatementError as error:
                attempts_left -= 1
                # Another client may just have made a node with one of the new keys, which the next attempt finds.
                if error.code != "ConstraintValidationFailed":
                    raise
                if not attempts_left:
                    raise self._refused(error) from None

    def _refused(self, error: StatementError) -> Error:
        if not self._scope.selection.partition_by or "already exists" not in str(error):
            return error
        return InputError(  # the server's own words are about another tenant's node
            "A uniqueness constraint of the database refuses a new node of this batch. For a key to repeat in several "
            "tenants, make the constraint one on the key and the tenant's properties together."
        )
