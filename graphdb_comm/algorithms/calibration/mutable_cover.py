"""Memberships in a form that kernels can change in place."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import offsets_of, positions_in

# Every neighbour of a node reads all of that node's communities, so an unbounded list makes a hub quadratic.
MOST_COMMUNITIES = 64


class MutableCover(NamedTuple):
    """Node u is in `held[start[u] : start[u] + count[u]]`, its primary community first.

    A lone membership stands at `held[u]`, which keeps the common case in the cache. Several stand from `spare[u]`,
    and `held[u]` is then -1, as it is for a node in no community.
    """

    start: np.ndarray  # int64
    count: np.ndarray  # type: ignore[assignment]  # int32
    held: np.ndarray  # int32
    spare: np.ndarray  # int64
    volume: np.ndarray  # float64, by community

    def cover(self) -> Cover:
        return Cover(offsets_of(self.count), self.held[positions_in(self.start, self.count)])


def mutable_cover_of(graph: Graph, cover: Cover, volume: np.ndarray) -> MutableCover:
    """Lay out a cover with room for all that calibration can give each node."""
    node_count, count = graph.node_count, cover.counts
    # A further community has to explain two more links.
    room = np.maximum(count, np.minimum(graph.degree // 2 + 1, MOST_COMMUNITIES))
    spare = node_count + offsets_of(room)
    start = np.where(count > 1, spare[:-1], np.arange(node_count))
    held = np.empty(spare[-1], np.int32)
    held[:node_count] = -1
    held[positions_in(start, count)] = cover.communities
    return MutableCover(start, count.astype(np.int32), held, spare, volume)
