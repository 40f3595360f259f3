"""The ids, events and summaries of the upper communities. They are matched by their members, as at level 0."""

from __future__ import annotations

from itertools import product

import numpy as np

from graphdb_comm.core.ancestry import upper_sums
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import offsets_of, positions_in
from graphdb_comm.core.snapshot import DRIFT
from graphdb_comm.core.summaries import Summaries, SummaryChanges
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.levels.stored import Hierarchy, StoredLevels
from graphdb_comm.live.stable_ids import (
    OldCommunities,
    Overlaps,
    StableIds,
    greedy_matches,
    overlaps_of,
    summed,
    with_ids,
)


def match_upper_ids(
    current: ChangedGraph, cover: Cover, stored: StoredLevels, hierarchy: Hierarchy, next_id: int, *, across: bool
) -> tuple[StableIds, np.ndarray, np.ndarray]:
    """With each upper number's level and volume. After a rebuild, a community may go on `across` levels."""
    ancestry, count, old_count = hierarchy.ancestry, len(hierarchy.churn), len(stored.ids)
    size, volume = stored.sums(current, cover, ancestry, count)
    level = np.pad(stored.level, (0, count - old_count))
    level[ancestry[ancestry >= 0]] = np.nonzero(ancestry >= 0)[1] + 1
    old = OldCommunities(stored.ids, stored.summaries.size, stored.summaries.size - stored.size)

    affected = hierarchy.affected & current.loaded
    staying = stored.size - upper_sums(current.old, stored.ancestry, affected, current.graph.strength, old_count)[0]
    going_on = np.flatnonzero(staying)
    parts = [Overlaps(going_on, going_on, staying[going_on])]
    if old_count and affected.any():
        before, after, weights = _alike_together(current.old, cover, np.flatnonzero(affected))
        # Where the ancestors are not known, a number that no community has stands in for them.
        olds = [before.merged(np.where(column >= 0, column, old_count)) for column in stored.ancestry.T]
        news = [after.merged(column) for column in ancestry.T]
        for one, other in product(olds, news) if across else zip(olds, news, strict=True):
            part = summed([overlaps_of(one, other, weights)])
            part = part.take(part.old < old_count)
            parts.append(
                part.take(2 * part.shared > np.minimum(old.size[part.old], size[part.new])) if across else part
            )
    overlaps = summed(parts)

    def preference(was: np.ndarray, now: np.ndarray, shared: np.ndarray) -> tuple[np.ndarray, ...]:
        """By Jaccard's index, since a parent shares as much with its child as the child's heir does."""
        jaccard = shared / (old.size[was] + size[now] - shared)
        return -jaccard, np.abs(stored.level[was] - level[now]), was != now, was, now

    matches = greedy_matches(overlaps, preference, old.size, size)

    stored.want_whole(current, np.flatnonzero(matches.heirs(old_count) != np.arange(old_count)))
    current.stop_if_wanting()
    next_id = max(next_id, int(stored.ids.max(initial=-1)) + 1)
    kin = overlaps.take(stored.level[overlaps.old] == level[overlaps.new])
    return with_ids(old, size, kin, matches, [np.arange(count)], next_id), level, volume


def _alike_together(old: Cover, new: Cover, nodes: np.ndarray) -> tuple[Cover, Cover, np.ndarray]:
    """These nodes' communities before and after, with one node and a weight for all that went from one to one."""
    is_single = (old.counts[nodes] == 1) & (new.counts[nodes] == 1)
    singles = nodes[is_single]
    pairs = old.communities[old.offsets[singles]].astype(np.int64) * new.limit + new.communities[new.offsets[singles]]
    _, first, weights = np.unique(pairs, return_index=True, return_counts=True)
    kept = np.append(singles[first], nodes[~is_single])
    before, after = (
        Cover(offsets_of(cover.counts[kept]), cover.communities[positions_in(cover.offsets[kept], cover.counts[kept])])
        for cover in (old, new)
    )
    return before, after, np.pad(weights, (0, len(kept) - len(weights)), constant_values=1)


def changed_upper_summaries(
    read: Summaries, stored: StoredLevels, hierarchy: Hierarchy, upper: StableIds, level: np.ndarray, volume: np.ndarray
) -> SummaryChanges:
    before = stored.summaries.of(upper.ids)
    parent, chains = before.parent.copy(), hierarchy.ancestry[(hierarchy.ancestry >= 0).all(axis=1)]
    parent[chains[:, :-1]], parent[chains[:, -1:]] = upper.ids[chains[:, 1:]], -1
    is_changed = (parent != before.parent) | (upper.sizes != before.size) | (level != before.level)
    is_changed |= (np.abs(volume - before.volume) > DRIFT * volume) | (hierarchy.churn != before.churn)
    at = np.flatnonzero(is_changed & (upper.ids >= 0))
    columns = upper.ids[at], upper.sizes[at], volume[at], hierarchy.churn[at]
    ended = stored.ids[(stored.summaries.size > 0) & ~np.isin(stored.ids, upper.ids)]
    return SummaryChanges(read, Summaries.of_columns(*columns, level=level[at], parent=parent[at]), ended.tolist())
