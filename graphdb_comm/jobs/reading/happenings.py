"""Listing what has happened: the events of the communities, and the moves of the nodes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.levels import MOST_LEVELS
from graphdb_comm.core.edge_list import inverse, name_array, rank_order
from graphdb_comm.core.ordering import stable_order
from graphdb_comm.jobs.loading import loaded
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.reading.listings import about_nodes, places_of, whole_number
from graphdb_comm.jobs.reading.past import Past, version_or_time
from graphdb_comm.jobs.reading.stored_result import level_number, lists_at
from graphdb_comm.jobs.tenants import are_of, ids_of_tenant, tenant_row
from graphdb_comm.model.placements import with_present
from graphdb_comm.results.communities import LEVEL_NAMES, Level, checked_level
from graphdb_comm.results.frames import event_frame, times_in
from graphdb_comm.store.analysis.history import read_events
from graphdb_comm.store.analysis.state import AnalysisState


def events(analysis: NamedAnalysis, since: Any, level: Level, last: int | None, tenant: Any) -> pd.DataFrame:
    moment, state = version_or_time(since, "since"), analysis.finished()
    scope, version = analysis.scope(state), moment if isinstance(moment, int) else 0
    frame = event_frame(read_events(scope, version, _level(analysis, state, level, tenant)))
    frame = frame if isinstance(moment, int) else frame[frame["at"] > moment]
    if tenant is not None:
        with loaded(analysis, state, with_graph=False) as current:
            frame = frame[
                frame["community"].isin(ids_of_tenant(scope, current, tenant_row(current, tenant) or 0, version))
            ]
    frame = frame if last is None else frame.tail(max(whole_number(last, "last is a count"), 0))
    return frame.reset_index(drop=True)


def moves(analysis: NamedAnalysis, since: Any, level: Level, node: Any, tenant: Any) -> pd.DataFrame:
    state = analysis.finished()
    scope, at = analysis.scope(state), _level(analysis, state, level, tenant)
    with loaded(analysis, state, with_graph=False) as current:
        past, row = Past(scope, current.state), tenant_row(current, tenant)
        versions = past.after(past.oldest if since is None else past.version(since, "since", may_precede=True))
        found = with_present(current.model, list(versions.values()))
        version = np.repeat(
            np.array(list(versions), np.int64), [len(it.placements.entries) for it in versions.values()]
        )
        # Each row of a version has what a node left, and the node's next row what it came to.
        order = stable_order(found.entries)
        before = (
            np.arange(len(version))
            if node is None
            else np.intersect1d(places_of(scope, current, found, node), np.arange(len(version)))
        )
        after, lists = order[inverse(order)[before] + 1], lists_at(found, at)
        if row is not None:
            is_own = are_of(found.tenants, current, row)
            lists = lists._replace(
                counts=lists.counts * is_own,
                targets=lists.targets[is_own[lists.owners]],
                values=lists.values[is_own[lists.owners]],
            )
        is_named = np.not_equal(found.names[before], np.array(None))
        moved = np.flatnonzero(lists.take(before).have_moved(lists.take(after)) & is_named)
        moved = moved[rank_order(name_array(found.names[before[moved]].tolist()))]
        moved = moved[stable_order(version[before[moved]])]
        before, after = before[moved], after[moved]
        columns = {
            "version": version[before],
            "at": times_in([past.times[it] for it in version[before].tolist()]),
            "node": name_array(found.names[before].tolist()),
            "before": pd.Series(lists.take(before).plain(), dtype=object),
            "after": pd.Series(lists.take(after).plain(), dtype=object),
        }
        return about_nodes(
            pd.DataFrame(columns), scope, current.model, found, np.where(lists.counts[after] > 0, after, before)
        )


def _level(analysis: NamedAnalysis, state: AnalysisState, level: Level, tenant: Any) -> int:
    """A level that a rebuild has removed still has its history."""
    return (
        level_number(analysis, state, level, tenant) if level in LEVEL_NAMES else checked_level(level, MOST_LEVELS - 1)
    )
