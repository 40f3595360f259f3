"""Erasing deleted nodes from the history and the ended summaries. Every step is safe to repeat."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from graphdb_comm.model.placements import Superseded
from graphdb_comm.store.analysis import history, pages, removing
from graphdb_comm.store.analysis.ended_summaries import ended_ids
from graphdb_comm.store.analysis.packing import pack
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.analysis.versions import history_pages, read_times, read_versions
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.statements import without_result


def read_all_history(scope: Scope, state: AnalysisState) -> dict[int, Superseded]:
    """By version. With those from before the model was recovered, which no listing reads."""
    return read_versions(scope, replace(state, totals=state.totals._replace(history_from=0)), 0)


def erase_from_history(
    scope: Scope, lease: Lease, state: AnalysisState, versions: dict[int, Superseded], entries: np.ndarray
) -> None:
    """Each version is replaced in one transaction. Pages that cannot be read may name anyone, and are deleted."""
    pages.delete_pages(scope, lease, [pages.HISTORY], first=state.version + 1)
    statements = [without_result(scope.statement("pages/delete")), scope.statement("pages/add")]
    for version, at in read_times(scope, state).items():
        if version not in versions:
            pages.delete_pages(scope, lease, [pages.HISTORY], version, first=version)
        elif rest := _without(versions[version], entries):
            old = pages.up_to([pages.HISTORY], version, first=version) | {"limit": 2**31}
            lease.write(statements, {"old": old, "pages": {"rows": history_pages(rest, version, at)}})


def _without(replaced: Superseded, entries: np.ndarray) -> Superseded | None:
    """None if it has none of these."""
    placements, links = replaced
    is_kept = ~np.isin(placements.entries, entries)
    is_link_kept = (
        ~(np.isin(links.sources, entries) | np.isin(links.targets, entries)) if links else np.ones(0, np.bool_)
    )
    if is_kept.all() and is_link_kept.all():
        return None
    return Superseded(placements.take(np.flatnonzero(is_kept)), links and links.take(is_link_kept))


def note_tenants_of_events(
    scope: Scope, lease: Lease, versions: dict[int, Superseded], entries: np.ndarray, living: Collection[Any]
) -> None:
    """An event's tenant shows in its nodes. Before those are erased it is noted, so that a tenant's watcher still gets
    the event. The notes on tenants that have no node left are erased."""
    statements = [without_result(scope.statement("pages/delete")), scope.statement("pages/add")]
    for version, arrays in history.read_event_arrays(scope, 0).items():
        noted = before = history.noted_tenants(arrays)
        if version in versions:
            placements = versions[version].placements
            noted = noted | placements.take(np.flatnonzero(np.isin(placements.entries, entries))).tenants_by_id()
        if (noted := {id: tenant for id, tenant in noted.items() if tenant in living}) != before:
            rows = list(pages.cut(pack(history.with_noted_tenants(arrays, noted)), pages.EVENTS, version, ""))
            old = pages.up_to([pages.EVENTS], version, first=version) | {"limit": 2**31}
            lease.write(statements, {"old": old, "pages": {"rows": rows}})


def delete_ended_summaries(scope: Scope, lease: Lease, ids: Collection[int]) -> int:
    """Those that have one of these ids, with all that the user has put on them. Returns how many."""
    doomed = [id for id in ended_ids(scope) if id in ids]
    for batch in removing.in_batches(doomed):
        lease.write([scope.statement("drop/ended_summaries")], {"doomed": {"ids": batch}})
    return len(doomed)


def delete_stray_pages(scope: Scope, lease: Lease, state: AnalysisState) -> None:
    """All of the model's but those of a checkpoint that has no log yet. Killed jobs leave some."""
    pages.delete_pages(scope, lease, [pages.LOG, pages.GRAPH, pages.MEMBERS], kept_token=state.head.token)
