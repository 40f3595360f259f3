"""The one way to commit a delta: in one transaction where it fits, else in batches under the mark `unfinished`.

The model is the record, and goes in with the state that leads to it. What is published can always be written again.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from graphdb_comm.core.ordering import distinct
from graphdb_comm.core.snapshot import NOTHING
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.saving import compacted, has_changes
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.analysis import history, pages, removing
from graphdb_comm.store.analysis.checking import Repairs
from graphdb_comm.store.analysis.indexes import await_indexes, drop_unneeded_indexes, start_indexes
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.removing import delete_all, in_batches
from graphdb_comm.store.analysis.state import TIMES, AnalysisState
from graphdb_comm.store.graph.change_writer import Alongside, ChangeWriter
from graphdb_comm.store.graph.parts import find_nodes
from graphdb_comm.store.graph.selection import OWN_LABELS
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.lease import FREED, Lease
from graphdb_comm.store.session.locks import NO_LOCKS, ON_OWN_NEW_NODES, Locks, in_lock_order
from graphdb_comm.store.session.threads import in_parallel, meanwhile

ONE_TRANSACTION_ROWS = 20_000

_NODE_WRITES = {"placed": "write/place_nodes", "cleared": "write/clear_nodes"}
_OWN_COUNTS = " + ".join(f"COUNT {{ (:{label}) }}" for label in OWN_LABELS)


class TooLarge(Exception):
    """One transaction cannot hold a batch together with what follows from it. Nothing was written."""


class _NotAsExpected(Exception):
    """Rolls a transaction back: some nodes could not be written, or another client has deleted a summary."""


class Commit:
    """`view.state` is the analysis as it is to be. With `is_whole`, the model is stored as a checkpoint.

    Afterwards `state` and `model` are what is stored, and the caller is to keep the model.
    """

    def __init__(
        self,
        view: View,
        lease: Lease,
        previous: AnalysisState | None,
        delta: Delta,
        repairs: Repairs,
        *,
        is_whole: bool,
    ) -> None:
        self._view, self._lease, self._previous, self._repairs, self._is_whole = (
            view,
            lease,
            previous,
            repairs,
            is_whole,
        )
        self._scope, self.model, self.state = view.scope, view.model, view.state
        self.written, self.counts = 0, (0, 0)  # nodes that were written; all nodes of the database, and the package's
        self._gone = NO_ROWS  # the nodes that could not be found
        self._events = history.event_rows(delta.events, self.state) if self.state.keep_versions else []
        self._nodes = distinct(np.append(delta.reassigned if self.state.lean else delta.relisted, repairs.nodes))
        rows, size = NO_ROWS if self.state.lean else delta.communities, self.model.communities.now.size
        self._ended, self._whole = rows[size[rows] == 0], repairs.communities
        if len(rows):
            self._whole = distinct(np.append(delta.rechained, self._whole))
        self._counted = np.setdiff1d(rows[size[rows] > 0], self._whole, assume_unique=True)
        self._rows = len(self._nodes) + len(rows) + len(self._events) + len(repairs) + len(delta.links.weights)
        self._values = {
            "next_id": self.model.kept_totals.next_id,
            "has_names": any("known" in it.options for it in (self.state, previous or self.state)),
        }

    def write(self, changes: ChangeWriter | None = None, *, release: bool = True) -> None:
        """`changes` writes a batch's links in the same transaction."""
        previous, state, lease, repairs = self._previous, self.state, self._lease, self._repairs
        is_plain = previous and not previous.unfinished and not state.retiring and previous.indexes == state.indexes
        is_plain = is_plain and previous and previous.keep_versions <= state.keep_versions
        is_done = False
        if is_plain and self._rows <= ONE_TRANSACTION_ROWS and not repairs.strays and not repairs.events:
            try:
                is_done = self._at_once(changes, release)
            except StatementError as error:
                if not error.lacks_memory:
                    raise
        if not is_done:
            if changes:
                raise TooLarge
            self._in_batches()
        if len(self._gone):
            log.warning(
                "%d nodes have been changed or deleted, and were not written. The next sync deals with them.",
                len(self._gone),
            )
        if not self._is_whole and self.state.head.is_checkpoint_due:
            self._is_whole = True
            lease.write([], {}, changes=self._stored(self.state, self._store_ahead()).properties())
        if self._is_whole and previous:
            head = self.state.head
            pages.delete_pages(self._scope, lease, [pages.LOG, pages.GRAPH, pages.MEMBERS], head.step, head.token)

    def _stored(self, state: AnalysisState, head: pages.Head) -> AnalysisState:
        self.state = replace(state, head=head, totals=self.model.totals)
        return self.state

    def _store_ahead(self) -> pages.Head:
        if self._is_whole:
            self.model = compacted(self._view.model)
            rows, head = pages.checkpoint_pages(self.model, self.state.head)
        elif has_changes(self.model):
            rows, head = pages.step_pages(self.model, self.state.head)
        else:
            return self.state.head
        with task("Storing the model"):
            pages.write_ahead(self._scope, self._lease, rows)
        return head

    def _to_write(self) -> dict[str, np.ndarray]:
        model, nodes = self._view.model, np.setdiff1d(self._nodes, self._gone, assume_unique=True)
        nodes = nodes if self.state.overwrite else nodes[~model.nodes.now.is_foreign[nodes]]
        if model.nodes.now.name.dtype == object:  # one with no name at all was gone before a recovery
            nodes = nodes[[name is not None for name in self._view.names(nodes)]]
        is_placed = model.memberships.counts(nodes) > 0
        return {"placed": nodes[is_placed], "cleared": nodes[~is_placed]}

    def _own_nodes(self) -> dict[str, dict[str, list[Any]]]:
        """The rows for the summaries and the events, in a `lower` and an `upper` part."""
        view, events = self._view, [] if self.state.lean else [*self._events, *self._repairs.events]
        ended = {part: view.model.communities.was.id[rows].tolist() for part, rows in view.by_part(self._ended).items()}
        return {
            "summaries": view.summaries(self._whole),
            "counts": view.summaries(self._counted, only_counts=True),
            "ended": {part: ids + self._repairs.surplus.get(part, []) for part, ids in ended.items()},
            "events": {"lower": [row for row in events if not row[2]], "upper": [row for row in events if row[2]]},
        }

    def _linked(self) -> list[str]:
        nodes = np.append(self._nodes, self._repairs.linked) if self.state.link else NO_ROWS
        return self._view.model.element_ids(nodes).tolist()

    def _forgetting(self) -> dict[str, Any]:
        """The parameters that delete the events of the versions that are no longer kept."""
        last = self.state.version - self.state.keep_versions
        return {"old": {"first": 0, **pages.up_to([pages.EVENTS], last)}, "limit": ONE_TRANSACTION_ROWS}

    def _at_once(self, changes: ChangeWriter | None, release: bool) -> bool:
        view, scope, state, model = self._view, self._scope, self.state, self.model
        statements = [view.statement(name, lock_n="") for name in _NODE_WRITES.values()]  # all are locked first
        statements += [scope.statement("pages/add"), scope.statement("stored/node_counts", own_counts=_OWN_COUNTS)]
        if not state.lean:
            statements += scope.for_both_parts(
                "write/summaries", "write/summary_counts", "write/delete_summaries", "write/events"
            )
        if state.link:
            statements += [scope.statement("write/link_members"), *scope.for_both_parts("write/link_parents")]
        if state.version > state.keep_versions:
            old = [scope.statement("pages/delete"), *scope.for_both_parts("drop/events")]
            statements += [text.rpartition("RETURN")[0] for text in old]
        ending: dict[str, Any] = {}
        unwritten = NO_ROWS

        def parameters() -> dict[str, Any]:
            """Asked for in the transaction, since only that finds the element ids of new nodes."""
            rows, after = pages.step_pages(model, head) if not self._is_whole and has_changes(model) else ((), head)
            ending.clear()
            ending.update(self._stored(state, after).properties())
            if release and not self._is_whole and not after.is_checkpoint_due:
                ending.update(FREED)
            nodes = {"placed": view.placing(to_write["placed"]), "cleared": view.clearing(to_write["cleared"])}
            more = {"pages": {"rows": [*rows, *history.event_pages(self._events)]}, "linked": {"ids": self._linked()}}
            return self._values | nodes | own_nodes | more | self._forgetting()

        def check(record: Any) -> None:
            nonlocal unwritten
            unwritten = self._unexpected({kind: np.delete(nodes, record[kind]) for kind, nodes in to_write.items()})
            if len(unwritten) or any(
                rows and record[f"counted_{it}"] < len(rows) for it, rows in own_nodes["counts"].items()
            ):
                raise _NotAsExpected

        for _ in range(3):
            self.state = state
            head, to_write, own_nodes = (
                self._store_ahead() if self._is_whole else state.head,
                self._to_write(),
                self._own_nodes(),
            )
            ids = in_lock_order([*model.element_ids(np.concatenate([*to_write.values()])).tolist(), *self._linked()])
            try:
                if changes:
                    alongside = Alongside(statements, parameters, ids)
                    record = changes.write_next(ONE_TRANSACTION_ROWS, alongside, changes=ending, check=check)
                else:
                    values, texts = (
                        parameters() | {"locked": {"ids": ids}},
                        [scope.statement("lock/nodes"), *statements],
                    )
                    record = self._lease.write(texts, values, locks=Locks(ids), changes=ending, check=check)
            except _NotAsExpected:
                self._look_for(unwritten)
                self._whole, self._counted = np.append(self._whole, self._counted), NO_ROWS
                continue
            self.written, self.counts = (
                len(record["placed"]) + len(record["cleared"]),
                (record["all_nodes"], record["own_nodes"]),
            )
            return True
        self.state = state
        return False

    def _unexpected(self, unwritten: dict[str, np.ndarray]) -> np.ndarray:
        """A node that was placed and cannot be cleared has been deleted, which is no surprise."""
        was_placed = self._view.model.memberships.counts(unwritten["cleared"], was=True) > 0
        return np.append(unwritten["placed"], unwritten["cleared"][~was_placed])

    def _look_for(self, nodes: np.ndarray) -> np.ndarray:
        """Find out why these were not written, and return those that are at other element ids by now."""
        if not len(nodes):
            return nodes
        model, scope = self._view.model, self._scope
        guesses = model.element_ids(nodes).tolist()
        found = find_nodes(scope, self._view.names(nodes), guesses)
        rows, guess_of = model.by_name.find(found.names), dict(zip(nodes.tolist(), guesses, strict=True))
        is_same = np.isin(rows, nodes) & ((found.serials == 0) | (found.serials == model.nodes.now.serial[rows]))
        found, rows = found.take(np.flatnonzero(is_same)), rows[is_same]
        is_there = np.array(
            [guess_of[row] == id for row, id in zip(rows.tolist(), found.element_ids.tolist(), strict=True)], bool
        )
        foreign, moved = rows[is_there & (found.holds != NOTHING)], ~is_there & ~np.isin(rows, rows[is_there])
        model.nodes.set(foreign, is_foreign=True)
        model.set_element_ids(rows[moved], found.element_ids[moved])
        self._gone = np.union1d(self._gone, np.setdiff1d(nodes, np.append(foreign, rows[moved])))
        if not scope.lean and len(placed := foreign[model.memberships.counts(foreign, was=True) > 0]):
            lists = sorted(self.state.published & {"all", "scores", "levels"})
            removing.sweep_lists(scope, self._lease, lists, model.element_ids(placed).tolist())
        return rows[moved]

    def _in_batches(self) -> None:
        view, scope, lease, previous, state = self._view, self._scope, self._lease, self._previous, self.state
        times: dict[str, Any] = {name: getattr(previous, name, None) for name in TIMES}
        marked = replace(state, unfinished=True, **times)
        # A first run that dies before its model is stored is done again by the next job.
        if not previous:
            lease.write([], {}, changes=replace(marked, totals=view.model.kept_totals).properties())
        elif previous.head.token:  # on an older format, the mark would call for a full run
            lease.write([], {}, changes={"unfinished": True})
        if previous and "summaries" in state.retiring:
            removing.page_older_events(scope, lease)
        # The model forgets a node that has left, so that is cleared first.
        self._write_nodes("cleared", self._to_write()["cleared"])
        values = {"pages": {"rows": history.event_pages(self._events)}}
        lease.write(
            [scope.statement("pages/add")], values, changes=self._stored(marked, self._store_ahead()).properties()
        )

        if previous:
            drop_unneeded_indexes(scope.connection)
            removing.retire(scope, lease, state.retiring)
        self.written += removing.sweep_own(scope, lease, self.state, self._repairs.strays)
        has_looked = self._write_nodes("placed", self._to_write()["placed"])
        with meanwhile(self._write_own_nodes):
            building = start_indexes(scope.connection, state)
        for ids in in_batches(in_lock_order([*self._linked(), *self._repairs.strays * state.link])):
            texts = [scope.statement("lock/nodes"), scope.statement("write/link_members")]
            lease.write(texts, {"locked": {"ids": ids}, "linked": {"ids": ids}}, locks=Locks(ids))
        finished = self._stored(replace(state, retiring=()), self._store_ahead() if has_looked else self.state.head)
        record = lease.write(
            [scope.statement("stored/node_counts", own_counts=_OWN_COUNTS)], {}, changes=finished.properties()
        )
        self.counts = record["all_nodes"], record["own_nodes"]
        await_indexes(scope.connection, building)

    def _write_nodes(self, kind: str, nodes: np.ndarray) -> bool:
        """Returns whether the model has learnt something about them."""
        unwritten, gone = write_nodes(self._view, self._lease, kind, nodes), len(self._gone)
        unexpected = self._unexpected({"placed": NO_ROWS, "cleared": NO_ROWS, kind: unwritten})
        moved = self._look_for(unexpected)
        self.written += (
            len(nodes) - len(unwritten) + len(moved) - len(write_nodes(self._view, self._lease, kind, moved))
        )
        return len(self._gone) - gone < len(unexpected)

    def _write_own_nodes(self) -> None:
        scope, lease, state = self._scope, self._lease, self.state
        if state.version > state.keep_versions:
            delete_all(lease, scope.for_both_parts("drop/events"), old=self._forgetting()["old"])
            pages.delete_pages(scope, lease, [pages.EVENTS], state.version - state.keep_versions)
        if state.lean:
            return
        for version in self._repairs.incomplete_versions:
            delete_all(lease, scope.for_both_parts("drop/events"), old={"first": version, "last": version})
        self._whole, self._counted = np.append(self._whole, self._counted), NO_ROWS
        rows, names = self._own_nodes(), ["write/summaries", "write/delete_summaries", "write/events"]
        if not self._previous:
            try:
                self._write_in_parts(["write/first_summaries"], rows, are_new=True)
                names = []
            except StatementError as error:
                if error.code != "ConstraintValidationFailed":  # a lost commit had gone in, and was tried again
                    raise
        for its_names in filter(None, (names, ["write/link_parents"] * state.link)):
            self._write_in_parts(its_names, rows)

    def _write_in_parts(
        self, names: list[str], rows: dict[str, dict[str, list[Any]]], *, are_new: bool = False
    ) -> None:
        """New rows go in parallel, and may be tried twice: the lease knows the fate of its latest commit alone."""
        statements, size = self._scope.for_both_parts(*names), removing.BATCH_ROWS

        def write(at: int) -> None:
            batch = {name: {part: its[at : at + size] for part, its in parts.items()} for name, parts in rows.items()}
            self._lease.write(statements, batch | self._values, locks=ON_OWN_NEW_NODES if are_new else NO_LOCKS)

        starts = range(0, max(len(part) for parts in rows.values() for part in parts.values()), size)
        list(in_parallel(write, starts) if are_new else map(write, starts))


def write_nodes(view: View, lease: Lease, kind: str, nodes: np.ndarray) -> np.ndarray:
    """In batches to be `placed` or `cleared`, under the mark. Returns those that were not."""
    text, values_of = view.statement(_NODE_WRITES[kind]), view.placing if kind == "placed" else view.clearing

    def write(batch: np.ndarray) -> np.ndarray:
        values: dict[str, Any] = {kind: values_of(batch), "next_id": view.model.kept_totals.next_id}
        record = lease.write_beside_others([text], values, repeatable=True, locks=Locks(values[kind]["ids"]))
        progress.advance(len(batch))
        return np.delete(batch, record[kind]) if len(record[kind]) < len(batch) else NO_ROWS

    if not len(nodes):
        return nodes
    with task("Writing communities" if kind == "placed" else "Clearing nodes", len(nodes)) as progress:
        return np.concatenate(list(in_parallel(write, in_batches(view.in_lock_order(nodes)))))
