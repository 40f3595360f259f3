"""The upper communities as they are stored, as far as a snapshot knows them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.ancestry import upper_sums
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.snapshot import STRENGTH
from graphdb_comm.core.summaries import Summaries
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.read_more import NeedsRecount


class StoredLevels(NamedTuple):
    """Upper community p, of whichever level, has the id `ids[p]`. Numbers from `len(ids)` are free for new ones."""

    ids: np.ndarray
    ancestry: np.ndarray  # of those numbers, by old community number of level 0
    level: np.ndarray
    summaries: Summaries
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
    chains = current.summaries.ancestry(width)
    listed = [chains[chains >= 0], snapshot.upper.ids, np.fromiter(recounted, np.int64)]
    ids, numbers = numbered(np.concatenate(listed))
    ancestry, summaries = np.full_like(chains, -1), snapshot.upper.of(ids)
    ancestry[chains >= 0], level = numbers[: len(listed[0])], summaries.level.copy()
    level[ancestry[ancestry >= 0]] = np.nonzero(ancestry >= 0)[1] + 1

    seen = upper_sums(current.old, ancestry, current.loaded, current.stored.seen[:, STRENGTH], len(ids))
    size, volume = seen if snapshot.whole else (summaries.size.copy(), summaries.volume.copy())
    for id, counted in recounted.items():
        number = np.searchsorted(ids, id)
        size[number], volume[number] = counted
    unloaded = size - seen[0]
    if (unloaded < 0).any():
        raise NeedsRecount
    unloaded_volume = volume - seen[1]
    if current.resting.any():
        unloaded_volume += upper_sums(current.old, ancestry, current.resting, current.hub_gains, len(ids))[1]
    return StoredLevels(
        ids,
        ancestry,
        level,
        summaries,
        size,
        unloaded,
        unloaded_volume * (unloaded > 0),
    )
