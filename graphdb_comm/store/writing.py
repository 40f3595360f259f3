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
from graphdb_comm.store.driver_errors import StatementError
from graphdb_comm.store.indexes import await_indexes, drop_unneeded_indexes, existing_indexes, start_indexes
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.locks import NO_LOCKS, ON_OWN_NEW_NODES, Locks, in_lock_order
from graphdb_comm.store.parameters import Parameters
from graphdb_comm.store.roster import pages_of, write_roster
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.state import AnalysisState
from graphdb_comm.store.threads import in_parallel, meanwhile

S = TypeVar("S", np.ndarray, list[Any])

BATCH_ROWS = 2_000  # few enough to hold their locks for some tens of milliseconds
OWN_BATCH_ROWS = 2_500  # of the package's own nodes
ONE_TRANSACTION_ROWS = 20_000

_LOCK, _PLACE, _CLEAR = ["lock/nodes"], ["write/place_nodes"], ["write/clear_nodes"]
_SUMMARIES, _HISTORY = ["write/summaries"], ["write/delete_summaries", "write/events", "write/prune_events"]
_FIRST_SUMMARIES, _COUNTS = ["write/first_summaries"], ["write/summary_counts"]
_MEMBER_LINKS, _PARENT_LINKS = ["write/link_members"], ["write/link_parents"]


class _SummaryGone(Exception):
    """Another client has deleted a summary of which only the counts were sent."""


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
        elif plan.rows or plan.changed_ids or self._changes:
            try:
                written = self._at_once(all_whole=False)
            except _SummaryGone:
                written = self._at_once(all_whole=True)
        else:
            self.lease.write([], {}, changes=state.properties(), release=True)
            written = 0
        self.scope.summary_cache.follow(previous, plan, state)
        if skipped := len(plan.written) + len(plan.strays) - written:
            log.warning("%d nodes were changed or deleted while the job ran. The next sync deals with them.", skipped)
        return written

    def _statements(self, names: list[str], **holes: str) -> list[str]:
        return [self.scope.statement(name, **holes) for name in names]

    def _at_once(self, *, all_whole: bool) -> int:
        plan, values = self.plan, self._values
        pages = pages_of(values.roster(is_whole=False), self.state.version)
        state = replace(self.state, roster_writes=self.state.roster_writes + bool(pages))
        own_nodes = values.own_nodes(all_whole=all_whole)

        def check(record: Any) -> None:
            if any(record[f"counted_{part}"] < len(rows) for part, rows in own_nodes["counts"].items()):
                raise _SummaryGone

        def parameters(new_nodes: dict[int, str]) -> dict[str, Any]:
            values.take_new_nodes(new_nodes)
            return (
                values.placing(self._staying)
                | values.clearing(self._leaving, plan.strays)
                | own_nodes
                | values.history()
                | {"roster": {"pages": pages}}
                | {"linked": {"ids": values.ids_with_strays(plan.written)}}
            )

        statements = self._statements([*_PLACE, *_CLEAR, "roster/add"], lock_n="")  # all nodes are locked first
        statements += self.scope.for_both_parts(*_SUMMARIES, *_COUNTS, *_HISTORY)
        if state.link:
            statements += self._statements(_MEMBER_LINKS) + self.scope.for_both_parts(*_PARENT_LINKS)
        ids = in_lock_order(values.ids_with_strays(plan.written))
        ending: dict[str, Any] = {"changes": state.properties(), "release": True, "check": check}
        if self._changes:
            beside = Beside(statements, parameters, ids)
            record = self._changes.write_next(ONE_TRANSACTION_ROWS, beside, **ending)
        else:
            locked = {"locked": {"ids": ids}}
            record = self.lease.write(
                self._statements(_LOCK) + statements, parameters({}) | locked, locks=Locks(ids), **ending
            )
        return int(record["placed"] + record["cleared"])

    def _in_batches(self, previous: AnalysisState | None, same_layout: bool) -> int:
        plan, state, lease, connection = self.plan, self.state, self.lease, self.scope.connection
        # The mark goes in with the new counters, so ids and salts stay used whatever happens next.
        times = {
            name: getattr(previous, name, None) for name in ("detected_at", "synced_at", "scanned_at", "updated_at")
        }
        mark = replace(state, unfinished=True, levels=self.scope.levels, **times).properties()  # type: ignore[arg-type]
        if self._changes:
            self._changes.write_all(ONE_TRANSACTION_ROWS, mark)
            self._values.take_new_nodes(self._changes.found)
        else:
            lease.write([], {}, changes=mark)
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

    def _write_nodes(self) -> int:
        values = self._values
        staying = values.in_lock_order(self._staying)
        batches = [("placed", partial(values.placing, nodes)) for nodes in in_batches(staying)]
        batches += [("cleared", partial(values.clearing, nodes, [])) for nodes in in_batches(self._leaving)]
        batches += [("cleared", partial(values.clearing, staying[:0], it)) for it in in_batches(self.plan.strays)]
        written = 0
        with task("Writing communities", len(batches)) as progress:
            for count in in_parallel(lambda batch: write_nodes(self.scope, self.lease, batch[0], batch[1]()), batches):
                written += count
                progress.advance()
        return written

    def _write_communities(self) -> None:
        rows = self._values.own_nodes(all_whole=True)
        # A first version has no history, and planning a statement costs more than writing a small graph.
        has_history = self.state.version > 1 or any(any(rows[name].values()) for name in ("ended", "events"))
        if not has_history:
            try:
                return self._write_in_parts(self.scope.for_both_parts(*_FIRST_SUMMARIES), rows, are_new=True)
            except StatementError as error:
                if error.code != "ConstraintValidationFailed":  # a lost commit had gone in, and was tried again
                    raise
        self._write_in_parts(self.scope.for_both_parts(*_SUMMARIES, *_HISTORY), rows)

    def _write_in_parts(
        self, statements: list[str], rows: dict[str, dict[str, list[Any]]], *, are_new: bool = False
    ) -> None:
        """New rows go in parallel, and may be tried twice: the lease knows the fate of its latest commit alone."""

        def write(at: int) -> None:
            batch = {
                name: {part: its[at : at + OWN_BATCH_ROWS] for part, its in parts.items()}
                for name, parts in rows.items()
            }
            self.lease.write(
                statements, batch | self._values.history(), locks=ON_OWN_NEW_NODES if are_new else NO_LOCKS
            )

        starts = range(0, max(len(part) for parts in rows.values() for part in parts.values()), OWN_BATCH_ROWS)
        list(in_parallel(write, starts) if are_new else map(write, starts))

    def _write_member_links(self, previous: AnalysisState | None) -> None:
        plan = self.plan
        if self.state.link:
            all_of_them = not previous or not previous.link or previous.unfinished
            nodes = np.union1d(plan.written, np.flatnonzero(plan.cover.counts * all_of_them))
            for ids in in_batches(in_lock_order(self._values.ids_with_strays(nodes))):
                values = {"locked": {"ids": ids}, "linked": {"ids": ids}}
                self.lease.write(self._statements(_LOCK + _MEMBER_LINKS), values, locks=Locks(ids))
            used = np.unique(plan.ids[plan.ids >= 0]), np.unique(plan.levels.ancestry[plan.ids >= 0])
            rows = {
                part: [{"id": id} for id in own.tolist()] for part, own in zip(("lower", "upper"), used, strict=True)
            }
            self._write_in_parts(self.scope.for_both_parts(*_PARENT_LINKS), {"summaries": rows})
        elif previous and (previous.link or previous.unfinished):
            delete_in_batches(self.lease, self.scope.for_both_parts("drop/member_links"))


def _layout(state: AnalysisState) -> tuple[Any, ...]:
    return (
        state.link,
        state.levels,
        state.indexes,
        state.selection.key,
        state.selection.keys,
        state.selection.qualified_keys,
    )


def write_nodes(scope: Scope, lease: Lease, kind: str, parameters: dict[str, Any]) -> int:
    """One batch to be `placed` or `cleared`, under the mark."""
    statements = [scope.statement(name) for name in (_PLACE if kind == "placed" else _CLEAR)]
    locks = Locks(parameters[kind]["ids"])
    return int(lease.write_beside_others(statements, parameters, repeatable=True, locks=locks)[kind])


def rehearsals(scope: Scope, lease: Lease) -> list[Callable[[], Any]]:
    """A first write's statements with nothing to write, so that the server plans them while this process computes."""
    summaries = scope.for_both_parts(*_FIRST_SUMMARIES)
    return [
        partial(write_nodes, scope, lease, "placed", {"placed": {"ids": []}}),
        partial(lease.write, summaries, {"summaries": {}}),
        partial(lease.write, [], {}),
        partial(existing_indexes, scope.connection),
    ]


def delete_in_batches(lease: Lease, statements: list[str]) -> None:
    for text in statements:
        while lease.write([text], {"limit": OWN_BATCH_ROWS})["deleted"]:
            pass


def in_batches(items: S) -> Iterator[S]:
    return (items[at : at + BATCH_ROWS] for at in range(0, len(items), BATCH_ROWS))
