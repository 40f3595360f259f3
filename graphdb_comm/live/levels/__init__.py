"""Keeping the upper levels current: each community has a parent, and looks for a better one as its links wear."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.levels import build_levels
from graphdb_comm.core.ancestry import ancestry_of
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.summaries import SummaryChanges
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.levels.parents import follow_parents
from graphdb_comm.live.levels.stored import Hierarchy, stored_levels
from graphdb_comm.live.levels.upper_ids import changed_upper_summaries, match_upper_ids
from graphdb_comm.live.link_changes import LinkChanges
from graphdb_comm.live.stable_ids import Event, StableIds

REBUILD_FACTOR = 2  # by which the graph's volume has risen or fallen when the levels are built again


class LevelsPlan(NamedTuple):
    ancestry: np.ndarray  # of ids
    parent_churn: np.ndarray  # by community number of level 0
    summaries: SummaryChanges
    events: list[tuple[int, Event]]  # each with its level
    next_id: int
    resolutions: tuple[float, ...]
    volume: float  # when they were built


def plan_levels(
    current: ChangedGraph,
    change: LinkChanges | None,
    cover: Cover,
    stable: StableIds,
    moved: np.ndarray,
    built: Levels | None,
) -> LevelsPlan:
    """Take the levels that were `built` over `cover`, or else follow the change. `moved` flags nodes."""
    totals, total = current.totals, current.total_volume
    lower, higher = sorted((total, totals.levels_volume))
    if built is None and higher > 0 and higher * (1 + TOLERANCE) >= REBUILD_FACTOR * lower:
        current.require_everything()
        built = build_levels(current.graph, cover)
    stored = stored_levels(current, len(totals.resolutions) if built is None else None)
    if built is None:
        assert change is not None
        hierarchy = follow_parents(current, change, cover, stable, moved, stored)
        resolutions, volume = tuple(totals.resolutions), totals.levels_volume
    else:
        ancestry = ancestry_of(built, len(stable.ids), len(stored.ids))
        count = max(len(stored.ids), int(ancestry.max(initial=-1)) + 1)
        hierarchy = Hierarchy(ancestry, np.zeros(len(stable.ids)), np.zeros(count), np.ones(len(moved), np.bool_))
        resolutions, volume = built.resolutions, total
    upper, levels, volumes = match_upper_ids(
        current, cover, stored, hierarchy, stable.next_id, across=built is not None
    )
    level_of: dict[int, int] = {}
    for ids, level in ((stored.ids, stored.level), (upper.ids, levels)):
        has_event = np.isin(ids, [event.community for event in upper.events])
        level_of |= zip(ids[has_event].tolist(), level[has_event].tolist(), strict=True)
    ancestry = np.append(upper.ids, -1)[hierarchy.ancestry]
    summaries = changed_upper_summaries(current.snapshot.upper, stored, hierarchy, upper, levels, volumes)
    return LevelsPlan(
        ancestry,
        hierarchy.parent_churn,
        summaries,
        [(level_of[event.community], event) for event in upper.events],
        upper.next_id,
        resolutions,
        volume,
    )
