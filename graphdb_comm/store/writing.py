"""Writing a plan: in one transaction where it fits, else in batches under the analysis's `unfinished` mark."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from graphdb_comm.live.plan import Plan
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.change_writer import Beside, ChangeWriter
from graphdb_comm.store.indexes import await_indexes, drop_unneeded_indexes, existing_indexes, start_indexes
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.locks import Locks, in_lock_order
from graphdb_comm.store.parameters import Parameters
from graphdb_comm.store.roster import pages_of, write_roster
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.state import AnalysisState
from graphdb_comm.store.threads import in_parallel, meanwhile

S = TypeVar("S", np.ndarray, list[Any])

BATCH_ROWS = 2_000  # few enough to hold their locks for some tens of milliseconds
ONE_TRANSACTION_ROWS = 20_000

_LOCK, _PLACE, _CLEAR = ["lock/nodes"], ["write/place_nodes"], ["write/clear_nodes"]
_SUMMARIES, _HISTORY = ["write/summaries"], ["write/delete_summaries", "write/events", "write/prune_events"]
_MEMBER_LINKS = ["write/link_members"]


class Writer:
    """`state` is the analysis as it is to be. `changes` writes the plan's edits, if there are any."""

    def __init__(
        self, scope: Scope, lease: Lease, plan: Plan, state: AnalysisState, changes: ChangeWriter | None = None
    ) -> None:
        self.scope, self.lease, self.plan, self.state, self._changes = scope, lease, plan, state, changes
        self._values = Parameters(plan, state)
        stays = plan.placements.counts[plan.written] > 0
        self._staying, self._leaving = plan.written[stays], plan.written[~stays]

    def write(self, previous: AnalysisState | None) -> int:
        """Write all, give the lease back, and return how many nodes were written."""
        plan, state = self.plan, self.state
        same_layout = previous and not previous.unfinished and _layout(previous) == _layout(state)
        fits = plan.rows <= ONE_TRANSACTION_ROWS and (not self._changes or self._changes.fit(ONE_TRANSACTION_ROWS))
        if not (same_layout and fits):
            written = self._in_batches(previous, bool(same_layout))
        elif plan.rows or self._changes:
            written = self._at_once()
        else:
            self.lease.write([], {}, changes=state.properties(), release=True)
            return 0
        if skipped := len(plan.written) + len(plan.strays) - written:
            log.warning("%d nodes were changed or deleted while the job ran. The next sync deals with them.", skipped)
        return written

    def _statements(self, names: list[str]) -> list[str]:
        return [self.scope.statement(name) for name in names]

    def _at_once(self) -> int:
        plan, values = self.plan, self._values
        pages = pages_of(values.roster(is_whole=False), self.state.version)
        state = replace(self.state, roster_writes=self.state.roster_writes + bool(pages))

        def parameters(new_nodes: dict[int, str]) -> dict[str, Any]:
            values.take_new_nodes(new_nodes)
            return (
                values.placing(self._staying)
                | values.clearing(self._leaving, plan.strays)
                | {"summaries": {"rows": plan.summaries}, "roster": {"pages": pages}}
                | values.history(plan.ended_ids, plan.events)
                | {"linked": {"ids": values.ids_with_strays(plan.written)}}
            )

        names = _PLACE + _CLEAR + _SUMMARIES + _HISTORY + ["roster/add"] + (_MEMBER_LINKS if state.link else [])
        ids = in_lock_order(values.ids_with_strays(plan.written))
        ending: dict[str, Any] = {"changes": state.properties(), "release": True}
        if self._changes:
            beside = Beside(self._statements(names), parameters, ids)
            record = self._changes.write_next(ONE_TRANSACTION_ROWS, beside, **ending)
        else:
            locked = {"locked": {"ids": ids}}
            record = self.lease.write(
                self._statements(_LOCK + names), parameters({}) | locked, locks=Locks(ids), **ending
            )
        return int(record["placed"] + record["cleared"])

    def _in_batches(self, previous: AnalysisState | None, same_layout: bool) -> int:
        plan, state, lease, connection = self.plan, self.state, self.lease, self.scope.connection
        # The mark goes in with the new counters, so ids and salts stay used whatever happens next.
        times = {name: getattr(previous, name, None) for name in ("detected_at", "synced_at", "updated_at")}
        mark = replace(state, unfinished=True, **times).properties()  # type: ignore[arg-type]
        self._write_changes(mark) if self._changes else lease.write([], {}, changes=mark)
        if previous and not same_layout:
            drop_unneeded_indexes(connection)
        written = self._write_nodes()
        is_whole = plan.is_whole and (not same_layout or 4 * len(plan.moved) > plan.totals.nodes)

        def write_own_nodes() -> None:
            self._write_communities()
            write_roster(self.scope, lease, self._values.roster(is_whole=is_whole), state.version, is_whole=is_whole)

        with meanwhile(write_own_nodes):
            building = start_indexes(connection, state)
        self._write_member_links(previous)
        state = replace(state, roster_writes=0 if is_whole else state.roster_writes + 1)
        lease.write([], {}, changes=state.properties(), release=True)
        await_indexes(connection, building)
        return written

    def _write_changes(self, mark: dict[str, Any]) -> None:
        """As few transactions as will hold them, so that all but a very large batch goes in whole or not at all."""
        assert self._changes
        batch = self._changes.batch
        with task("Writing relationships", len(batch.changes)) as progress:
            while batch.done < len(batch.changes):
                self._changes.write_next(ONE_TRANSACTION_ROWS, Beside(), changes=mark)
                progress.done = batch.done
        self._values.take_new_nodes(self._changes.found)

    def _write_nodes(self) -> int:
        values = self._values
        staying = self._staying[values.element_ids[self._staying].storage_order()]
        batches = [partial(values.placing, nodes) for nodes in in_batches(staying)]
        batches += [partial(values.clearing, nodes, []) for nodes in in_batches(self._leaving)]
        batches += [partial(values.clearing, staying[:0], strays) for strays in in_batches(self.plan.strays)]
        written = 0
        with task("Writing communities", len(batches)) as progress:
            for count in in_parallel(lambda batch: write_nodes(self.scope, self.lease, batch()), batches):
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

    def _write_member_links(self, previous: AnalysisState | None) -> None:
        plan = self.plan
        if self.state.link:
            all_of_them = not previous or not previous.link or previous.unfinished
            nodes = np.union1d(plan.written, np.flatnonzero(plan.cover.counts * all_of_them))
            for ids in in_batches(in_lock_order(self._values.ids_with_strays(nodes))):
                values = {"locked": {"ids": ids}, "linked": {"ids": ids}}
                self.lease.write(self._statements(_LOCK + _MEMBER_LINKS), values, locks=Locks(ids))
        elif previous and (previous.link or previous.unfinished):
            delete_in_batches(self.scope, self.lease, "drop/member_links")


def _layout(state: AnalysisState) -> tuple[Any, ...]:
    return state.link, state.indexes, state.selection.key


def write_nodes(scope: Scope, lease: Lease, parameters: dict[str, Any]) -> int:
    """One batch to be `placed` or `cleared`, under the mark."""
    ((kind, page),) = parameters.items()
    statements = [scope.statement(name) for name in _LOCK + (_PLACE if kind == "placed" else _CLEAR)]
    ids = in_lock_order(page["ids"])
    record = lease.write_beside_others(
        statements, parameters | {"locked": {"ids": ids}}, repeatable=True, locks=Locks(ids)
    )
    return int(record[kind])


def rehearsals(scope: Scope, lease: Lease) -> list[Callable[[], Any]]:
    """A first write's statements with nothing to write, so that the server plans them while this process computes."""
    summaries = [scope.statement(name) for name in _SUMMARIES]
    return [
        partial(write_nodes, scope, lease, {"placed": {"ids": []}}),
        partial(lease.write, summaries, {"summaries": {"rows": []}}),
        partial(lease.write, [], {}),
        partial(existing_indexes, scope.connection),
    ]


def delete_in_batches(scope: Scope, lease: Lease, name: str) -> None:
    while lease.write([scope.statement(name)], {"limit": BATCH_ROWS})["deleted"]:
        pass


def in_batches(items: S) -> Iterator[S]:
    return (items[at : at + BATCH_ROWS] for at in range(0, len(items), BATCH_ROWS))
