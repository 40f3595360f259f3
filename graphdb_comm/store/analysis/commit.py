"""The one way to commit a delta: in one transaction where it fits, else in batches under the mark `unfinished`.

The model is the record, and goes in with the state that leads to it. What is published can always be written again.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import neo4j
import numpy as np

from graphdb_comm.changes.pair_links import are_alike
from graphdb_comm.core.ordering import distinct
from graphdb_comm.errors import Error
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model
from graphdb_comm.model.placements import superseded_by
from graphdb_comm.model.saving import has_changes
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.runtime.capacity import return_freed_memory
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.analysis import ended_summaries, history, pages, pruning, removing, watchers
from graphdb_comm.store.analysis.batch_writes import BatchWrite
from graphdb_comm.store.analysis.indexes import await_indexes, drop_unneeded_indexes, start_indexes
from graphdb_comm.store.analysis.node_writes import STATEMENTS, NodeWrites
from graphdb_comm.store.analysis.plan import Committed, Plan, Stale, TooLarge
from graphdb_comm.store.analysis.publishers import publishers_of
from graphdb_comm.store.analysis.publishers.publisher import Publication
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.retiring import retire
from graphdb_comm.store.analysis.state import TIMES, AnalysisState
from graphdb_comm.store.analysis.versions import version_pages
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import OWN_LABELS
from graphdb_comm.store.session.connection import record_of
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.lease import FREED, Lease
from graphdb_comm.store.session.locks import Locks, in_lock_order
from graphdb_comm.store.session.statements import statement, together
from graphdb_comm.store.session.threads import meanwhile

ONE_TRANSACTION_ROWS = 20_000
_ATTEMPTS = 3

_COUNTING = statement("stored/node_counts", {"own_counts": " + ".join(f"COUNT {{ (:{it}) }}" for it in OWN_LABELS)})


class _StalePlan(Exception):
    """Rolls a transaction back: the batch does something else than was planned."""


class _NotAsExpected(Exception):
    """Rolls a transaction back: the nodes that it names could not be written, or a summary has been deleted."""


class Commit:
    """`state` is the analysis as it is to be, and afterwards as it is stored. `Store.commit` says the rest."""

    def __init__(
        self, scope: Scope, lease: Lease, plan: Plan, previous: AnalysisState | None, checkpoint: Model | None
    ) -> None:
        delta, repairs = plan.delta, plan.repairs
        self._view = view = View(scope, delta.model, plan.state, has_read_nodes=plan.has_read_nodes)
        self._scope, self._lease, self._previous, self._repairs = scope, lease, previous, repairs
        self._checkpoint, self.state, self._node_counts = checkpoint, plan.state, (0, 0)
        nodes = distinct(np.append(_nodes_to_write(delta, self.state), repairs.nodes))
        self.nodes = NodeWrites(view, lease, nodes)
        events = history.event_rows(delta.events, self.state)
        self._last_version = previous.version if previous else 0
        is_kept = self.state.version > self._last_version and (self.state.keep_versions or watchers.read_places(scope))
        self._event_pages = history.event_pages(events if is_kept else [])
        publication = Publication(view, lease, previous, delta, repairs, events, nodes)
        self._publishers = [publisher(publication) for publisher in publishers_of(self.state.published)]
        self._linked = np.concatenate([NO_ROWS, *(publisher.linked for publisher in self._publishers)])
        self._rows = len(nodes) + sum(it.row_count for it in self._publishers) + len(repairs) + len(delta.links.weights)
        self._history = version_pages(superseded_by(delta), self.state) if is_kept else []

    def write(self, batch: BatchWrite | None = None, *, release: bool = True) -> Committed | Stale | TooLarge:
        release = release and not any(publisher.has_work_left for publisher in self._publishers)
        try:
            is_in = any(self._may_fit() and self._at_once(batch, release) for _ in range(_ATTEMPTS))
        except _StalePlan as stale:
            return Stale(*stale.args)
        if not is_in:
            if batch:
                return TooLarge()
            self._in_batches()
        for publisher in self._publishers:
            with suppress(Error):  # the commit is in, and must be answered as such
                publisher.finish()
        if self._checkpoint and self._previous:
            _clear_after_checkpoint(self._scope, self._lease, self.state.head)
            if is_in:  # the user may have dropped an index
                await_indexes(self._scope.connection, start_indexes(self._scope.connection, self.state))
        changed = batch.written.changed if batch else 0
        return Committed(self.state, self._view.findings, self.nodes.written, changed, self._node_counts)

    def _may_fit(self) -> bool:
        previous, state, repairs = self._previous, self._view.state, self._repairs
        if not previous or previous.unfinished or state.retiring or repairs.strays or repairs.events:
            return False
        is_alike = previous.indexes == state.indexes and previous.keep_versions <= state.keep_versions
        return is_alike and self._rows <= ONE_TRANSACTION_ROWS and len(self._history) <= pages.PAGES_AT_ONCE

    def _stored(self, state: AnalysisState, head: pages.Head) -> dict[str, Any]:
        self.state = replace(state, head=head, totals=(self._checkpoint or self._view.model).totals)
        return self.state.properties()

    def _step(self, head: pages.Head) -> tuple[Iterable[pages.Row], pages.Head]:
        model, findings = self._view.model, self._view.findings
        return pages.step_pages(model, head, findings) if findings or has_changes(model) else ((), head)

    def _store_ahead(self, head: pages.Head) -> pages.Head:
        if self._checkpoint:
            return _checkpoint_ahead(self._scope, self._lease, self._checkpoint, head)
        rows, head = self._step(head)
        pages.write_ahead(self._scope, self._lease, rows)
        return head

    def _at_once(self, batch: BatchWrite | None, release: bool) -> bool:
        """The server plans two statements much sooner than one as large as both, and the second serves all analyses."""
        view, scope, state, nodes = self._view, self._scope, self._view.state, self.nodes
        head, by_kind = self._store_ahead(state.head) if self._checkpoint else state.head, nodes.by_kind()
        on_nodes = [view.statement(name, lock_n="") for name in STATEMENTS.values()]  # all are locked first
        parts = [*(publisher.at_once() for publisher in self._publishers), pruning.at_once(scope, state)]
        statements = [*(text for texts, _ in parts for text in texts), scope.statement("pages/add"), _COUNTING]
        own_values = {name: value for _, values in parts for name, value in values.items()}
        ending: dict[str, Any] = {}
        ids = in_lock_order(view.element_ids(np.concatenate([*by_kind.values(), self._linked])))
        found_before = view.findings.element_ids

        def first(transaction: neo4j.Transaction) -> dict[str, Any]:
            """Write the user's graph. Returns the parameters of the statements, which need the ids of new nodes."""
            ahead, values = [scope.statement("lock/nodes")], {"locked": {"ids": ids}}
            if batch:
                ahead, values = batch.begin(transaction, ids)
                if not are_alike(batch.written.sums, batch.part.planned or {}, scope.selection.weighing):
                    raise _StalePlan(batch.written.sums)
                view.findings.element_ids = found_before | batch.written.findings.element_ids
            for kind, own in by_kind.items():
                values = values | nodes.values(kind, own)
            record = record_of(transaction, together([*ahead, *on_nodes]), values)
            if len(left := np.concatenate([nodes.unexpected(kind, own, record) for kind, own in by_kind.items()])):
                raise _NotAsExpected(left)
            nodes.written = sum(len(record[kind]) for kind in by_kind)
            rows, after = ((), head) if self._checkpoint else self._step(head)
            ending.update(self._stored(state, after))
            ending.update(FREED if release and not self._checkpoint and not after.is_checkpoint_due else {})
            more = {"pages": {"rows": [*rows, *self._history, *self._event_pages]}}
            return own_values | more | {"linked": view.linking(self._linked)}

        def check(record: Any) -> None:
            if not all(publisher.accepts(record) for publisher in self._publishers):
                raise _NotAsExpected(NO_ROWS)

        try:
            if batch:
                record = batch.commit(first, statements, ids, changes=ending, check=check)
            else:
                record = self._lease.write(statements, {}, first=first, locks=Locks(ids), changes=ending, check=check)
        except _NotAsExpected as error:
            view.findings.element_ids = found_before  # the nodes that the transaction had created are gone
            nodes.look_for(*error.args)
            return False
        except StatementError as error:
            if not error.lacks_memory:
                raise
            self._rows = ONE_TRANSACTION_ROWS + 1
            return False
        self._node_counts = record["all_nodes"], record["own_nodes"]
        return True

    def _in_batches(self) -> None:
        scope, lease, previous, state, nodes = self._scope, self._lease, self._previous, self._view.state, self.nodes
        times: dict[str, Any] = {name: getattr(previous, name, None) for name in TIMES}
        marked, nodes.written = replace(state, unfinished=True, **times), 0
        # A first run that dies before its model is stored is done again by the next job.
        if not previous:
            lease.write([], {}, changes=replace(marked, totals=self._view.model.committed_totals).properties())
        elif previous.head.token:  # with no model, the mark would call for a full run
            lease.write([], {}, changes={"unfinished": True})
        nodes.write_all("cleared")  # first, since the model forgets a node that has left
        for publisher in self._publishers:
            publisher.write_ahead()
        if previous:  # a job that died may have left some
            pages.delete_pages(scope, lease, [pages.HISTORY], first=self._last_version + 1)
        pages.write_ahead(scope, lease, self._history)
        values = {"pages": {"rows": self._event_pages}}
        lease.write([scope.statement("pages/add")], values, changes=self._stored(marked, self._store_ahead(state.head)))

        if previous:
            drop_unneeded_indexes(scope.connection)
            retire(scope, lease, state, set(state.retiring) - state.published)
            pruning.in_batches(scope, lease, state)
            nodes.written += removing.sweep_own(scope, lease, self.state, self._repairs.strays)
        nodes.write_all("placed")
        with meanwhile(partial(self._publish_in_batches, on_users_nodes=False)):
            building = start_indexes(scope.connection, state)
        self._publish_in_batches(on_users_nodes=True)  # a new index would have to wait for their locks
        head = self._store_ahead(self.state.head) if self._view.findings and not self._checkpoint else self.state.head
        record = lease.write([_COUNTING], {}, changes=self._stored(replace(state, retiring=()), head))
        self._node_counts = record["all_nodes"], record["own_nodes"]
        await_indexes(scope.connection, building)

    def _publish_in_batches(self, *, on_users_nodes: bool) -> None:
        for publisher in self._publishers:
            if publisher.locks_users_nodes == on_users_nodes:
                publisher.write_in_batches()


def _nodes_to_write(delta: Delta, state: AnalysisState) -> np.ndarray:
    if state.publishes_lists:
        return delta.relisted
    return delta.reassigned if "primary" in state.published else NO_ROWS


def replace_log(scope: Scope, lease: Lease, state: AnalysisState, model: Model) -> AnalysisState:
    """By a checkpoint of the model, which is that of the state."""
    state = replace(state, head=_checkpoint_ahead(scope, lease, model, state.head), totals=model.totals)
    lease.write([], {}, changes=state.properties())
    _clear_after_checkpoint(scope, lease, state.head)
    return state


def _checkpoint_ahead(scope: Scope, lease: Lease, model: Model, head: pages.Head) -> pages.Head:
    """Its pages count only once the state has the head that this returns."""
    rows, head = pages.checkpoint_pages(model, head)
    with task("Storing the model"):
        pages.write_ahead(scope, lease, rows)
    return_freed_memory()
    return head


def _clear_after_checkpoint(scope: Scope, lease: Lease, head: pages.Head) -> None:
    """Delete the pages that it replaces, and the bare summaries that earlier jobs had to leave."""
    pages.delete_pages(scope, lease, [pages.LOG, pages.GRAPH, pages.MEMBERS], head.step, head.token)
    with suppress(Error):  # the next checkpoint tries again
        ended_summaries.delete_all_bare(scope, lease)
