"""The upper communities as they are stored, as far as a snapshot knows them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.ancestry import padded, upper_sums
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.snapshot import STRENGTH, UpperSummary
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.read_more import NeedsRecount

_NO_SUMMARY = UpperSummary(0, 0.0, 0.0, 0, None)


class StoredLevels(NamedTuple):
    """Upper community p, of whichever level, has the id `ids[p]`. Numbers from `len(ids)` are free for new ones."""

    ids: np.ndarray
    ancestry: np.ndarray  # of those numbers, by old community number of level 0
    level: np.ndarray
    summaries: list[UpperSummary]
    summary_size: np.ndarray
    summary_volume: np.ndarray
    churn: np.ndarray
    size: np.ndarray  # by what the members have stored
    unloaded_size: np.ndarray
    unloaded_volume: np.ndarray

    def sums(
        self, current: ChangedGraph, cover: Cover, ancestry: np.ndarray, count: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The sizes and the volumes in the whole graph, under a new cover and ancestry."""
        size, volume = upper_sums(cover, ancestry, current.loaded, current.graph.strength, count)
        size[: len(self.ids)] += self.unloaded_size
        volume[: len(self.ids)] += self.unloaded_volume
        return size, volume

    def want_whole(self, current: ChangedGraph, numbers: np.ndarray) -> None:
        """Ask for all members of these."""
        numbers = numbers[numbers < len(self.ids)]
        numbers = numbers[self.unloaded_size[numbers] > 0]
        if len(numbers):
            current.want_whole(np.isin(self.ancestry, numbers).sum(axis=1) > 0)
            current.wanted_upper.extend(self.ids[numbers].tolist())


class Hierarchy(NamedTuple):
    """The upper communities after a change."""

    ancestry: np.ndarray  # of upper numbers, by new community number of level 0
    parent_churn: np.ndarray  # by that number too
    churn: np.ndarray  # by upper number
    affected: np.ndarray  # flags the nodes that may be in other upper numbers than before


def stored_levels(current: ChangedGraph, width: int | None) -> StoredLevels:
    """`width` is the number of upper levels, where it can be trusted."""
    snapshot = current.snapshot
    recounted = snapshot.recount.upper if snapshot.recount else {}
    chains = padded([summary.ancestors for summary in current.summaries], width)
    ids = np.unique(np.concatenate([chains[chains >= 0], np.fromiter([*snapshot.upper, *recounted], np.int64)]))
    ancestry = np.where(chains >= 0, np.searchsorted(ids, chains), -1)
    summaries = [snapshot.upper.get(id, _NO_SUMMARY) for id in ids.tolist()]
    summary_size, summary_volume, churn, level = np.array([row[:4] for row in summaries]).reshape(-1, 4).T
    summary_size, level = summary_size.astype(np.int64), level.astype(np.int64)
    level[ancestry[ancestry >= 0]] = np.nonzero(ancestry >= 0)[1] + 1

    seen = upper_sums(current.old, ancestry, current.loaded, current.stored.seen[:, STRENGTH], len(ids))
    size, volume = seen if snapshot.whole else (summary_size.copy(), summary_volume.copy())
    for id, counted in recounted.items():
        number = np.searchsorted(ids, id)
        size[number], volume[number] = counted
    unloaded = size - seen[0]
    if (unloaded < 0).any():
        raise NeedsRecount
    return StoredLevels(
        ids,
        ancestry,
        level,
        summaries,
        summary_size,
        summary_volume,
        churn,
        size,
        unloaded,
        (volume - seen[1]) * (unloaded > 0),
    )
