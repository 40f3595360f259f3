"""Writing the summaries and the events, and deleting those that have ended or are too old."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.core.ordering import distinct
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.store.analysis import history, pages, removing
from graphdb_comm.store.analysis.checking import Repairs
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.locks import NO_LOCKS, ON_OWN_NEW_NODES
from graphdb_comm.store.session.threads import in_parallel

_WRITES = ["write/summaries", "write/delete_summaries", "write/events"]
_MOST_FORGOTTEN = 20_000  # events in one transaction


class SummaryWrites:
    """Of a summary that keeps its place in the levels, only the counts are sent, for as long as it is there."""

    def __init__(self, view: View, lease: Lease, delta: Delta, repairs: Repairs, previous: AnalysisState) -> None:
        self._view, self._scope, self._lease, self._repairs = view, view.scope, lease, repairs
        self._state, self._last_forgotten = view.state, view.state.version - view.state.keep_versions
        self.events = history.event_rows(delta.events, view.state) if view.state.keep_versions else []
        rows, size = NO_ROWS if view.state.lean else delta.communities, view.model.communities.now.size
        self._whole = distinct(np.append(delta.rechained if len(rows) else NO_ROWS, repairs.communities))
        self._ended, self._counted = rows[size[rows] == 0], np.setdiff1d(rows[size[rows] > 0], self._whole, True)
        self.row_count, states = len(rows) + len(self.events), (view.state, previous)
        self._flags = {
            "has_names": any("known" in it.options for it in states),
            "has_tenants": any(it.selection.partition_by for it in states),
        }

    def send_whole(self) -> None:
        self._whole, self._counted = np.append(self._whole, self._counted), NO_ROWS

    def _rows(self) -> dict[str, dict[str, list[Any]]]:
        """Each in a `lower` and an `upper` part."""
        view, events = self._view, [*self.events, *self._repairs.events]
        ended = {part: view.model.communities.was.id[rows].tolist() for part, rows in view.by_part(self._ended).items()}
        return {
            "summaries": view.summaries(self._whole),
            "counts": view.summaries(self._counted, only_counts=True),
            "ended": {part: ids + self._repairs.surplus.get(part, []) for part, ids in ended.items()},
            "events": {"lower": [row for row in events if not row[2]], "upper": [row for row in events if row[2]]},
        }

    def at_once(self) -> tuple[list[str], dict[str, Any]]:
        """The statements and their parameters."""
        scope, statements, values = self._scope, [], dict[str, Any]()
        if not self._state.lean:
            statements += scope.for_both_parts(
                *_WRITES, "write/summary_counts", *["write/link_parents"] * self._state.link
            )
            values = {**self._rows(), **self._flags}
        if self._last_forgotten > 0:
            old = [scope.statement("pages/delete"), *scope.for_both_parts("drop/events")]
            statements += [text.rpartition("RETURN")[0] for text in old]  # their counts would have one name
            values |= {"old": pages.up_to(pages.BY_VERSION, self._last_forgotten), "limit": _MOST_FORGOTTEN}
        return statements, values

    def has_found_all(self, record: Any) -> bool:
        return not len(self._counted) or record["counted_lower"] + record["counted_upper"] == len(self._counted)

    def in_batches(self, *, is_first: bool) -> None:
        scope, lease, deleting = self._scope, self._lease, self._scope.for_both_parts("drop/events")
        if self._last_forgotten > 0:
            removing.delete_all(lease, deleting, old={"first": 0, "last": self._last_forgotten})
            pages.delete_pages(scope, lease, pages.BY_VERSION, self._last_forgotten)
        if self._state.lean:
            return
        for version in self._repairs.incomplete_versions:
            removing.delete_all(lease, deleting, old={"first": version, "last": version})
        self.send_whole()
        rows, names = self._rows(), _WRITES
        if is_first:
            try:
                self._write_in_parts(["write/first_summaries"], rows, are_new=True)
                names = []
            except StatementError as error:
                if error.code != "ConstraintValidationFailed":  # a lost commit had gone in, and was tried again
                    raise
        for its_names in filter(None, (names, ["write/link_parents"] * self._state.link)):
            self._write_in_parts(its_names, rows)

    def _write_in_parts(
        self, names: list[str], rows: dict[str, dict[str, list[Any]]], *, are_new: bool = False
    ) -> None:
        """New rows go in parallel, and may be tried twice: the lease knows the fate of its latest commit alone."""
        statements, size = self._scope.for_both_parts(*names), removing.BATCH_ROWS

        def write(at: int) -> None:
            batch = {name: {part: its[at : at + size] for part, its in parts.items()} for name, parts in rows.items()}
            locks = ON_OWN_NEW_NODES if are_new else NO_LOCKS
            self._lease.write(statements, {**batch, **self._flags}, locks=locks)

        starts = range(0, max(len(part) for parts in rows.values() for part in parts.values()), size)
        list(in_parallel(write, starts) if are_new else map(write, starts))


def write_titles(scope: Scope, lease: Lease, titles: list[tuple[int, str]]) -> None:
    """Of communities of any levels, by id."""
    for rows in removing.in_batches(titles):
        lease.write(scope.for_both_parts("write/titles"), {"titles": {"lower": rows, "upper": rows}})
