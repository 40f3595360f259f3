"""Comparing all that is published with the model."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.analysis.history import EventRow, read_paged_events
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.graph.decoding import hashable
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows
from graphdb_comm.store.session.threads import in_parallel, meanwhile

_NODES_AT_ONCE = 10_000
_SUMMARIES_AT_ONCE = 20_000


@dataclass
class Repairs:
    """What is to be written although the model has not changed there."""

    nodes: np.ndarray = field(default_factory=lambda: NO_ROWS)
    linked: np.ndarray = field(default_factory=lambda: NO_ROWS)  # for their IN_COMMUNITY relationships
    communities: np.ndarray = field(default_factory=lambda: NO_ROWS)
    surplus: dict[str, list[int]] = field(default_factory=dict)  # by part, the ids of summaries
    strays: list[str] = field(default_factory=list)  # the element ids of nodes outside the selection
    events: list[EventRow] = field(default_factory=list)  # all of their versions
    incomplete_versions: list[int] = field(default_factory=list)  # those of them of which some are there

    def __len__(self) -> int:
        return sum(map(len, self.surplus.values())) + sum(
            len(part) for part in vars(self).values() if part is not self.surplus
        )


def read_summaries(scope: Scope, *, link: bool = False) -> dict[str, list[list[Any]]]:
    found: dict[str, list[list[Any]]] = {"lower": [], "upper": []}
    for rows, text in zip(found.values(), scope.for_both_parts("stored/summaries"), strict=True):
        terms = {"name": scope.name, "link": link, "limit": _SUMMARIES_AT_ONCE}
        while len(page := scope.connection.read(text, after=rows[-1][0] if rows else -1, **terms)[0]):
            rows += page
            if len(page) < _SUMMARIES_AT_ONCE:
                break
    return found


def has_all_summaries(scope: Scope, model: Model) -> bool:
    """By their count, as the model was kept."""
    counts = scope.connection.read(scope.statement("stored/summary_count"), name=scope.name)
    return sum(counts) == np.count_nonzero(model.communities.was.size)


def check_published(view: View, written: np.ndarray) -> Repairs:
    """`written` are the nodes that need no check. A lean analysis publishes nothing that a scan has not read."""
    repairs, scope, model = Repairs(), view.scope, view.model
    if view.state.lean:
        return repairs
    is_checked = model.memberships.counts(slice(model.nodes.count)) > 0
    is_checked[written] = False
    nodes, text = view.in_lock_order(np.flatnonzero(is_checked)), scope.statement("stored/unlike")

    def check(at: int) -> list[np.ndarray]:
        part = nodes[at : at + _NODES_AT_ONCE]
        record = scope.connection.read(text, placed=view.placing(part), name=scope.name, link=view.state.link)
        return [part[np.array(found, np.int64)] for found in record]

    with task("Checking what is published"), meanwhile(lambda: _check_own_nodes(view, repairs)):
        found = zip([NO_ROWS, NO_ROWS], *in_parallel(check, range(0, len(nodes), _NODES_AT_ONCE)), strict=True)
        repairs.nodes, repairs.linked = map(np.concatenate, found)
        repairs.strays = all_rows(scope.connection, scope.statement("read/strays"))
    return repairs


def _check_own_nodes(view: View, repairs: Repairs) -> None:
    scope, state, alive = view.scope, view.state, view.model.alive()
    stored, wanted, unlike = read_summaries(scope, link=state.link), view.summaries(alive), []
    more = [9] * ("known" in state.options) + [10] * bool(state.selection.partition_by)
    for part, rows in view.by_part(alive).items():
        by_id = {row[0]: row for row in stored[part]}
        for community, row in zip(rows.tolist(), wanted[part], strict=True):
            held = by_id.pop(row[0], [None])
            is_alike = tuple(held[:9]) == row[:9] and held[11] and all(hashable(held[at]) == row[at] for at in more)
            if not is_alike or (state.link and held[-1] != [row[7]] * (row[7] is not None)):
                unlike.append(community)
        repairs.surplus[part] = list(by_id)
    repairs.communities = np.array(unlike, np.int64)

    counts: Counter[int] = Counter()
    for text in scope.for_both_parts("stored/event_counts"):
        counts.update(dict(scope.connection.read(text, name=scope.name)["counts"]))
    for version, events in read_paged_events(scope, state.version - state.keep_versions).items():
        if counts[version] != len(events):
            repairs.events += events
            repairs.incomplete_versions += [version] * (counts[version] > 0)
