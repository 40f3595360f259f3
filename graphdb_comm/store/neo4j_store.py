"""The store in Neo4j. `Store` says what each method does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.changes.batch_part import Batch, BatchPart
from graphdb_comm.changes.pair_links import Relationship
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.model.model import Model
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.analysis import checking, commit, indexes, model_file, pages, receipts, titles
from graphdb_comm.store.analysis.batch_writes import BatchWrite
from graphdb_comm.store.analysis.pages import Head
from graphdb_comm.store.analysis.plan import Committed, LinksWritten, Plan, Stale, TooLarge
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState, StateReader, read_states, state_from
from graphdb_comm.store.graph import change_writer, new_names, parts
from graphdb_comm.store.graph.indexes import existing_indexes
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.protocol import Glance
from graphdb_comm.store.session import migrations
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.lease import FREED, Lease
from graphdb_comm.store.session.statements import statement
from graphdb_comm.store.upgrades.analysis import upgrade
from graphdb_comm.store.upgrades.schema import migrate_schema


def scope_of(connection: Connection, state: AnalysisState) -> Scope:
    return Scope(
        connection,
        state.name,
        state.selection,
        state.indexed_labels,
        Method(state.algorithm, state.options).known_property,
        state.captions,
        state.published,
        community_label=state.community_label,
    )


class Neo4jStore:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._is_current = connection, False
        self._states = StateReader(connection)
        self._searched: set[tuple[str, str]] = set()  # the labels and keys by which it has looked for nodes

    def _scope(self, state: AnalysisState) -> Scope:
        return scope_of(self._connection, state)

    def migrate(self) -> list[str]:
        applied = migrate_schema(self._connection)
        self._is_current = True
        return applied

    def _refuse_newer_format(self) -> None:
        """Only a job that writes brings an older one up to date."""
        self._is_current = self._is_current or not migrations.pending(self._connection)

    def read_state(self, name: str) -> AnalysisState | None:
        self._refuse_newer_format()
        return self._states.read(name)

    def read_states(self) -> list[AnalysisState]:
        self._refuse_newer_format()
        return read_states(self._connection)

    def glance(self, name: str) -> Glance:
        self._connection.bookmarks.forget()
        record, last_commit = self._connection.read_with_last_commit(statement("stored/analysis"), name=name)
        migrations.refuse_newer(record["newest_format"] or 0)
        stored = record["analysis"] or {}
        return Glance(state_from(stored), "lease_token" in stored, last_commit)

    @contextmanager
    def leased(self, name: str, wait: float | None) -> Iterator[tuple[AnalysisState | None, Lease]]:
        if not self._is_current:
            self.migrate()
        with Lease(self._connection, name, wait) as lease:
            state = state_from(lease.stored)
            if state and state.format < migrations.current_format():
                self.migrate()  # again, since a restore may have undone it
                state = upgrade(self._scope(state), lease, state)
            yield state, lease

    def load(self, state: AnalysisState, *, with_graph: bool) -> Model | None:
        scope, head = self._scope(state), state.head
        found = model_file.mapped(self._model_file(state)) if with_graph else None
        if found and pages.catch_up(scope, *found, head, with_graph=True):
            model, own = found
            if head.log_bytes - own.log_bytes <= model_file.MOST_LAG_BYTES:
                return model
        else:
            del found  # before another takes its memory
            try:
                model = pages.load_model(scope, head, with_graph=with_graph)
            except pages.Damaged:
                return None
        if with_graph:
            self.keep_copy(state, model)
        return model

    def catch_up(self, state: AnalysisState, model: Model, since: Head, *, with_graph: bool) -> bool:
        return pages.catch_up(self._scope(state), model, since, state.head, with_graph=with_graph)

    def keep_copy(self, state: AnalysisState, model: Model) -> None:
        model_file.save(self._model_file(state), model, state.head)

    def _model_file(self, state: AnalysisState) -> Path:
        return self._connection.local_file("models", state.name)

    def read_titles(self, state: AnalysisState, ids: Sequence[int]) -> dict[int, str]:
        return titles.read_titles(self._scope(state), ids)

    def changes_done(self, state: AnalysisState, batch: Batch) -> int:
        return receipts.changes_done(self._scope(state), batch)

    def find_nodes(
        self, state: AnalysisState, names: Sequence[Any], element_ids: Sequence[str] = (), tenants: Sequence[Any] = ()
    ) -> Nodes:
        if not element_ids:
            self._advise_index(state)
        nodes = parts.find_nodes(replace(self._scope(state), tenants=tuple(tenants)), names, element_ids)
        return nodes.take(np.flatnonzero([it in tenants for it in nodes.tenants.tolist()])) if tenants else nodes

    def _advise_index(self, state: AnalysisState) -> None:
        chosen = state.selection
        if wanted := {(label, key) for label in chosen.labels if (key := chosen.key_of(label))} - self._searched:
            self._searched |= wanted
            for label, key in sorted(wanted - existing_indexes(self._connection).keys()):
                advice = indexes.index_statement(label, key)
                log.warning("Looking for new nodes scans all %s nodes. To spare that, run: %s", label, advice)

    def read_pairs(self, state: AnalysisState, pairs: Sequence[tuple[str, str]]) -> list[list[Relationship]]:
        scope = self._scope(replace(state, selection=replace(state.selection, where=None)))
        return change_writer.read_pairs(scope, pairs)

    def new_label(self, state: AnalysisState, given: str | None) -> str:
        return new_names.new_label(self._scope(state), given)

    def new_type(self, state: AnalysisState, given: str | None) -> str:
        return new_names.new_type(self._scope(state), given)

    @property
    def transaction_rows(self) -> int:
        return commit.ONE_TRANSACTION_ROWS

    def commit(
        self,
        lease: Lease,
        plan: Plan,
        previous: AnalysisState | None,
        *,
        checkpoint: Model | None,
        part: BatchPart | None,
        release: bool,
    ) -> Committed | Stale | TooLarge:
        scope = self._scope(plan.state)
        batch = BatchWrite(scope, lease, previous, part) if part and previous else None
        return commit.Commit(scope, lease, plan, previous, checkpoint).write(batch, release=release)

    def write_links(self, lease: Lease, state: AnalysisState, part: BatchPart) -> LinksWritten | TooLarge:
        return BatchWrite(self._scope(state), lease, state, part).alone()

    def checkpoint(self, lease: Lease, state: AnalysisState, model: Model) -> AnalysisState:
        return commit.replace_log(self._scope(state), lease, state, model)

    def save_state(self, lease: Lease, state: AnalysisState) -> None:
        lease.write([], {}, changes=state.properties() | FREED)

    def check_published(self, state: AnalysisState, model: Model, written: np.ndarray) -> Repairs:
        return checking.check_published(View(self._scope(state), model, state, has_read_nodes=True), written)

    def has_all_summaries(self, state: AnalysisState, model: Model) -> bool:
        return checking.has_all_summaries(self._scope(state), model)

    def is_damaged(self, state: AnalysisState) -> bool:
        try:
            pages.read_steps(self._scope(state), state.head)
        except pages.Damaged:
            return True
        return False
