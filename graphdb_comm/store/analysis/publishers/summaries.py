"""A node for each community, of every level."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphdb_comm.core.ordering import distinct
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.store.analysis import ended_summaries, removing
from graphdb_comm.store.analysis.ended_summaries import Ending, endings
from graphdb_comm.store.analysis.history import read_paged_events
from graphdb_comm.store.analysis.publishers.publisher import Publication, Publisher
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.decoding import hashable
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.locks import NO_LOCKS, ON_OWN_NEW_NODES
from graphdb_comm.store.session.threads import in_parallel

_WRITES = ("write/revive_summaries", "write/summaries")
_READ_AT_ONCE = 20_000
_NAME, _TENANT, _HAS_LABELS, _PARENTS = 9, 10, 11, 12  # places in a row of stored/summaries


class Summaries(Publisher):
    """Of a summary that keeps its place in the levels, only the counts are sent, for as long as it is there."""

    def __init__(self, publication: Publication) -> None:
        super().__init__(publication)
        rows, size = publication.delta.communities, self._view.model.communities.now.size
        self._whole = distinct(np.append(publication.delta.rechained, publication.repairs.communities))
        self._counted = np.setdiff1d(rows[size[rows] > 0], self._whole, True)
        self._ended = self._endings(rows[size[rows] == 0], publication)
        self._is_first = publication.previous is None
        self._flags = _flags(self._state, publication.previous or self._state)
        self.row_count, self.has_work_left = len(rows), any(self._ended.values())

    def _endings(self, rows: np.ndarray, publication: Publication) -> dict[str, list[Ending]]:
        """By part. A summary in surplus may be one that a killed job did not get to, and has its event in a page."""
        surplus, events = publication.repairs.surplus, list(publication.events)
        if any(surplus.values()):
            paged = read_paged_events(self._scope, 0)
            events = [event for version in sorted(paged) for event in paged[version]] + events
        id_of = self._view.model.communities.was.id
        return {
            part: endings(sorted({*id_of[own].tolist(), *surplus.get(part, ())}), events)
            for part, own in self._view.by_part(rows).items()
        }

    def _linking(self) -> list[str]:
        types = self._state.parent_types
        return [text for type in types for text in self._scope.for_both_parts("write/link_parents", parent_type=type)]

    def at_once(self) -> tuple[list[str], dict[str, Any]]:
        statements = ended_summaries.ending(self._scope) + self._scope.for_both_parts(*_WRITES, "write/summary_counts")
        return statements + self._linking(), {
            "ended": self._ended,
            "summaries": self._view.summaries(self._whole),
            "counts": self._view.summaries(self._counted, only_counts=True),
            **self._flags,
        }

    def accepts(self, record: Any) -> bool:
        if record["counted_lower"] + record["counted_upper"] == len(self._counted):
            return True
        self._send_whole()  # another client has deleted one
        return False

    def _send_whole(self) -> None:
        self._whole, self._counted = np.append(self._whole, self._counted), NO_ROWS

    def write_in_batches(self) -> None:
        ended_summaries.end_in_batches(self._scope, self._lease, self._ended, self._flags)
        self._send_whole()
        rows = self._view.summaries(self._whole)
        if not (self._is_first and self._create(rows)):
            self._write_in_parts(self._scope.for_both_parts(*_WRITES), rows)
        if linking := self._linking():
            self._write_in_parts(linking, rows)

    def _create(self, rows: dict[str, list[Any]]) -> bool:
        """False if some were there already, as when a lost commit had gone in and was tried again."""
        try:
            self._write_in_parts(self._scope.for_both_parts("write/first_summaries"), rows, are_new=True)
        except StatementError as error:
            if error.code != "ConstraintValidationFailed":
                raise
            return False
        return True

    def _write_in_parts(self, statements: list[str], rows: dict[str, list[Any]], *, are_new: bool = False) -> None:
        """New rows go in parallel, and may be tried twice: the lease knows the fate of its latest commit alone."""
        size, locks = removing.BATCH_ROWS, ON_OWN_NEW_NODES if are_new else NO_LOCKS

        def write(at: int) -> None:
            batch = {part: own[at : at + size] for part, own in rows.items()}
            self._lease.write(statements, {"summaries": batch, **self._flags}, locks=locks)

        starts = range(0, max(map(len, rows.values())), size)
        list(in_parallel(write, starts) if are_new else map(write, starts))

    def finish(self) -> None:
        ids = [id for own in self._ended.values() for id, *_ in own]
        ended_summaries.delete_bare(self._scope, self._lease, ids, has_tenants=self._flags["has_tenants"])

    @staticmethod
    def check(view: View, repairs: Repairs) -> None:
        state, alive, unlike = view.state, view.model.alive(), []
        stored, wanted = read_summaries(view.scope, state.parent_types), view.summaries(alive)
        columns = [at for at, flag in ((_NAME, "has_names"), (_TENANT, "has_tenants")) if _flags(state)[flag]]
        for part, rows in view.by_part(alive).items():
            by_id = {row[0]: row for row in stored[part]}
            for community, row in zip(rows.tolist(), wanted[part], strict=True):
                held, parents = by_id.pop(row[0], [None]), [] if row[7] is None else [row[7]]
                is_alike = (
                    tuple(held[:_NAME]) == row[:_NAME]
                    and held[_HAS_LABELS]
                    and all(hashable(held[at]) == row[at] for at in columns)
                    and all(own == parents for own in held[_PARENTS])
                )
                if not is_alike:
                    unlike.append(community)
            repairs.surplus[part] = list(by_id)
        repairs.communities = np.array(unlike, np.int64)

    @staticmethod
    def retire(scope: Scope, lease: Lease, state: AnalysisState) -> None:
        ended_summaries.end_all(scope, lease, "lean", _flags(state))


def _flags(*states: AnalysisState) -> dict[str, bool]:
    """Whether a summary's `name`, `tenant` and PARENT_COMMUNITY are the analysis's. Otherwise they are the user's."""
    return {
        "has_names": any("known" in state.options for state in states),
        "has_tenants": any(state.selection.partition_by for state in states),
        "has_parent_links": "PARENT_COMMUNITY" in states[0].parent_types,
    }


def read_summaries(scope: Scope, parent_types: Sequence[str] = ()) -> dict[str, list[list[Any]]]:
    """By part, the rows of stored/summaries."""
    found: dict[str, list[list[Any]]] = {"lower": [], "upper": []}
    for rows, text in zip(found.values(), scope.for_both_parts("stored/summaries"), strict=True):
        terms = {"name": scope.name, "parents": {"types": list(parent_types)}, "limit": _READ_AT_ONCE}
        while len(page := scope.connection.read(text, after=rows[-1][0] if rows else -1, **terms)[0]):
            rows += page
            if len(page) < _READ_AT_ONCE:
                break
    return found
