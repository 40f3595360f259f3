"""A node for each event of the versions that are kept."""

from __future__ import annotations

from collections import Counter
from typing import Any

from graphdb_comm.store.analysis import removing
from graphdb_comm.store.analysis.history import read_paged_events
from graphdb_comm.store.analysis.publishers.publisher import Publication, Publisher
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.statements import without_result

_MOST_DELETED = 20_000  # in a commit of one transaction


class EventNodes(Publisher):
    def __init__(self, publication: Publication) -> None:
        super().__init__(publication)
        new = publication.events if self._state.keep_versions else []
        events, self.row_count = [*new, *publication.repairs.events], len(new)
        self._rows = {"lower": [row for row in events if not row[2]], "upper": [row for row in events if row[2]]}

    def at_once(self) -> tuple[list[str], dict[str, Any]]:
        statements, values = self._scope.for_both_parts("write/events"), dict[str, Any](events=self._rows)
        if self._state.last_pruned > 0:
            statements += map(without_result, self._scope.for_both_parts("drop/events"))
            values |= {"versions": {"first": 0, "last": self._state.last_pruned}, "limit": _MOST_DELETED}
        return statements, values

    def write_in_batches(self) -> None:
        scope, lease = self._scope, self._lease
        if self._state.last_pruned > 0:
            _delete(scope, lease, 0, self._state.last_pruned)
        for version in self._repairs.incomplete_versions:
            _delete(scope, lease, version, version)
        for text, (part, rows) in zip(scope.for_both_parts("write/events"), self._rows.items(), strict=True):
            for batch in removing.in_batches(rows):
                lease.write([text], {"events": {part: batch}})

    @staticmethod
    def check(view: View, repairs: Repairs) -> None:
        scope, counts = view.scope, Counter[int]()
        for text in scope.for_both_parts("stored/event_counts"):
            counts.update(dict(scope.connection.read(text, name=scope.name)["counts"]))
        for version, events in read_paged_events(scope, view.state.last_pruned).items():
            if counts[version] != len(events):
                repairs.events += events
                if counts[version]:
                    repairs.incomplete_versions.append(version)

    @staticmethod
    def retire(scope: Scope, lease: Lease, state: AnalysisState) -> None:
        _delete(scope, lease, 0, 2**62)


def _delete(scope: Scope, lease: Lease, first: int, last: int) -> None:
    removing.delete_all(lease, scope.for_both_parts("drop/events"), versions={"first": first, "last": last})
