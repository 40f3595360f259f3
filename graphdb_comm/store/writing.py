"""Writing a plan: in one transaction where it fits, else in batches under the analysis's `unfinished` mark."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import neo4j
import numpy as np

from graphdb_comm.live.edits import Edit
from graphdb_comm.live.plan import Plan
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.connection import record_of
from graphdb_comm.store.indexes import await_indexes, existing_indexes, start_indexes
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.parameters import Parameters
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.state import AnalysisState
from graphdb_comm.store.statements import quoted
from graphdb_comm.store.threads import in_parallel, meanwhile

S = TypeVar("S", np.ndarray, list[Any])

BATCH_ROWS = 5_000
ONE_TRANSACTION_ROWS = 20_000

_LINKS = ["write/create_links", "write/change_links"]
_PLACE, _CLEAR = ["write/place_nodes"], ["write/clear_nodes"]
_SUMMARIES, _HISTORY = ["write/summaries"], ["write/delete_summaries", "write/events", "write/prune_events"]
_MEMBER_LINKS = ["write/link_members"]


class Conflict(Exception):
    """Another client changed a link of the batch after it was read. Nothing was written."""


class Writer:
    """`state` is the analysis as it is to be. `new_label` and `new_type` are for what the edits create."""

    def __init__(
        self, scope: Scope, lease: Lease, plan: Plan, state: AnalysisState, new_label: str = "", new_type: str = ""
    ) -> None:
        self.scope, self.lease, self.plan, self.state = scope, lease, plan, state
        self._holes = {"new_label": quoted(new_label or "_"), "new_type": quoted(new_type or "_")}
        self._values = Parameters(plan, state, scope.selection.weight)
        stays = plan.placements.counts[plan.written] > 0
        self._staying, self._leaving = plan.written[stays], plan.written[~stays]

    def write(self, previous: AnalysisState | None) -> int:
        """Write all, give the lease back, and return how many nodes were written."""
        plan, state = self.plan, self.state
        same_layout = (
            previous and not previous.unfinished and (previous.link, previous.indexes) == (state.link, state.indexes)
        )
        if not same_layout or plan.rows > ONE_TRANSACTION_ROWS:
            written = self._in_batches(previous)
        elif plan.rows:
            written = self._at_once()
        else:
            self.lease.write([], {}, changes=state.properties(), release=True)
            return 0
        if skipped := len(plan.written) + len(plan.strays) - written:
            log.warning("%d nodes were changed or deleted while the job ran. The next sync deals with them.", skipped)
        return written

    def _statements(self, names: list[str]) -> list[str]:
        return [self.scope.statement(name, **self._holes) for name in names]

    def _at_once(self) -> int:
        plan = self.plan

        def parameters(transaction: neo4j.Transaction) -> dict[str, Any]:
            self._create_nodes(transaction, plan.new_nodes)
            return (
                self._values.links(plan.edits)
                | self._values.placing(self._staying)
                | self._values.clearing(self._leaving, plan.strays)
                | {"summaries": {"rows": plan.summaries}}
                | self._values.history(plan.ended_ids, plan.events)
                | {"linked": {"ids": self._values.ids_with_strays(plan.written)}}
            )

        names = (_LINKS if plan.edits else []) + _PLACE + _CLEAR + _SUMMARIES + _HISTORY
        names += _MEMBER_LINKS if self.state.link else []
        record = self.lease.write(
            self._statements(names),
            parameters,
            changes=self.state.properties(),
            release=True,
            check=lambda record: _check_edits(record, plan.edits),
        )
        return int(record["placed"] + record["cleared"])

    def _in_batches(self, previous: AnalysisState | None) -> int:
        state, lease = self.state, self.lease
        # The mark goes in with the new counters, so ids and salts stay used whatever happens next.
        times = {name: getattr(previous, name, None) for name in ("detected_at", "synced_at", "updated_at")}
        old_labels = previous.indexed_labels if previous else ()
        labels = tuple(dict.fromkeys(old_labels + state.indexed_labels))
        mark = replace(state, unfinished=True, indexed_labels=labels, **times).properties()  # type: ignore[arg-type]
        self._write_edits(mark)
        written = self._write_nodes()
        with meanwhile(self._write_communities):
            building = start_indexes(self.scope.connection, state.indexes)
        self._write_member_links(previous)
        lease.write([], {}, changes=state.properties(), release=True)
        await_indexes(self.scope.connection, building)
        return written

    def _write_nodes(self) -> int:
        def write(batch: tuple[list[str], Callable[[], dict[str, Any]]]) -> int:
            names, parameters = batch
            record = self.lease.write_beside_others(self._statements(names), parameters(), repeatable=True)
            return int(record.get("placed", 0) + record.get("cleared", 0))

        staying = self._staying[self._values.element_ids[self._staying].storage_order()]
        placing, clearing = self._values.placing, self._values.clearing
        batches = [(_PLACE, partial(placing, nodes)) for nodes in _batches(staying)]
        batches += [(_CLEAR, partial(clearing, nodes, [])) for nodes in _batches(self._leaving)]
        batches += [(_CLEAR, partial(clearing, staying[:0], strays)) for strays in _batches(self.plan.strays)]
        written = 0
        with task("Writing communities", len(batches)) as progress:
            for count in in_parallel(write, batches):
                written += count
                progress.advance()
        return written

    def _write_communities(self) -> None:
        parts = self.plan.summaries, self.plan.ended_ids, self.plan.events
        # A first version has no history, and planning a statement costs more than writing a small graph.
        has_history = self.state.version > 1 or self.plan.ended_ids or self.plan.events
        statements = self._statements(_SUMMARIES + _HISTORY if has_history else _SUMMARIES)
        for at in range(0, max(len(part) for part in parts), BATCH_ROWS):
            summaries, ended, events = (part[at : at + BATCH_ROWS] for part in parts)
            history = self._values.history(ended, events) if has_history else {}
            self.lease.write(statements, {"summaries": {"rows": summaries}} | history)

    def _write_edits(self, mark: dict[str, Any]) -> None:
        """As few transactions as will hold them, so that all but a very large batch goes in whole or not at all."""
        plan = self.plan
        if not plan.edits and not len(plan.new_nodes):
            self.lease.write([], {}, changes=mark)
            return
        steps = range(0, max(len(plan.edits), len(plan.new_nodes)), ONE_TRANSACTION_ROWS)
        created = np.ones(len(self._values.element_ids), np.bool_)
        created[plan.new_nodes] = False
        with task("Writing relationships", len(steps)) as progress:
            for at in steps:
                edits = plan.edits[at : at + ONE_TRANSACTION_ROWS]
                ends = np.array([end for edit in edits for end in edit[:2]], np.int64)
                nodes = np.union1d(ends, plan.new_nodes[at : at + ONE_TRANSACTION_ROWS])
                # Once a part is in, a conflict must not start the batch over: that would add its weights twice.
                self._write_some_edits(edits, nodes[~created[nodes]], mark, may_start_over=at == 0)
                created[nodes] = True
                progress.advance()

    def _write_some_edits(
        self, edits: list[Edit], new_nodes: np.ndarray, mark: dict[str, Any], *, may_start_over: bool
    ) -> None:
        def parameters(transaction: neo4j.Transaction) -> dict[str, Any]:
            self._create_nodes(transaction, new_nodes)
            return self._values.links(edits)

        check = (lambda record: _check_edits(record, edits)) if may_start_over else None
        record = self.lease.write(self._statements(_LINKS), parameters, changes=mark, check=check)
        if passed_over := len(edits) - record["created"] - record["changed"]:
            log.warning("%d changes were left out: another client changed those links while the job ran.", passed_over)

    def _write_member_links(self, previous: AnalysisState | None) -> None:
        plan = self.plan
        if self.state.link:
            all_of_them = not previous or not previous.link or previous.unfinished
            nodes = np.union1d(plan.written, np.flatnonzero(plan.cover.counts * all_of_them))
            for ids in _batches(self._values.ids_with_strays(nodes)):
                self.lease.write(self._statements(_MEMBER_LINKS), {"linked": {"ids": ids}})
        elif previous and (previous.link or previous.unfinished):
            delete_in_batches(self.scope, self.lease, "drop/member_links")

    def _create_nodes(self, transaction: neo4j.Transaction, nodes: np.ndarray) -> None:
        if len(nodes):
            (text,) = self._statements(["write/create_nodes"])
            record = record_of(transaction, text, {"page": {"keys": self.plan.nodes.names[nodes].tolist()}})
            if len(record["ids"]) != len(nodes):
                raise Conflict
            self._values.element_ids = self._values.element_ids.with_texts(nodes, record["ids"])


def rehearsals(scope: Scope, lease: Lease) -> list[Callable[[], Any]]:
    """A first write's statements with nothing to write, so that the server plans them while this process computes."""
    place, summaries = ([scope.statement(name) for name in names] for names in (_PLACE, _SUMMARIES))
    return [
        partial(lease.write_beside_others, place, {"placed": {"ids": []}}, repeatable=True),
        partial(lease.write, summaries, {"summaries": {"rows": []}}),
        partial(lease.write, [], {}),
        partial(existing_indexes, scope.connection),
    ]


def delete_in_batches(scope: Scope, lease: Lease, name: str) -> None:
    while lease.write([scope.statement(name)], {"limit": BATCH_ROWS})["deleted"]:
        pass


def _check_edits(record: Any, edits: list[Edit]) -> None:
    if edits and record["created"] + record["changed"] != len(edits):
        raise Conflict


def _batches(items: S) -> Iterator[S]:
    return (items[at : at + BATCH_ROWS] for at in range(0, len(items), BATCH_ROWS))
