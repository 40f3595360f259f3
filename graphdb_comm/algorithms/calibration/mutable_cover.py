"""Memberships in a form that kernels can change in place."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, prefetch_each, span, subroutine
from graphdb_comm.core.kernels import offsets_of, positions_in

# Every neighbour of a node reads all of that node's communities, so an unbounded list makes a hub quadratic.
MOST_COMMUNITIES = 64

AHEAD = 6  # how many visits before its own a node starts to be prefetched


class MutableCover(NamedTuple):
    """Node u's communities stand in `held`, the primary one first.

    A lone one stands at `held[u]`, which keeps the common case in the cache. Otherwise `held[u]` is `-spare[u]`,
    `held[spare[u]]` is their number, and they follow it.
    """

    held: np.ndarray  # int32
    spare: np.ndarray  # int32
    volume: np.ndarray  # float64, by community

    def cover(self) -> Cover:
        start, count = np.arange(len(self.spare)), np.ones(len(self.spare), np.int32)
        listed = np.flatnonzero(self.held[: len(start)] < 0)
        start[listed], count[listed] = self.spare[listed] + 1, self.held[self.spare[listed]]
        return Cover(offsets_of(count), self.held[positions_in(start, count)])


def mutable_cover_of(graph: Graph, cover: Cover, volume: np.ndarray) -> MutableCover:
    """Lay out a cover with room for all that calibration can give each node."""
    node_count, count = graph.node_count, cover.counts
    # A further community has to explain two more links.
    room = np.maximum(count, np.minimum(graph.degree // 2 + 1, MOST_COMMUNITIES))
    blocks = node_count + offsets_of(room + 1)
    held, spare = np.empty(blocks[-1], np.int32), blocks[:-1].astype(np.int32)
    held[:node_count], held[spare] = -spare, count
    held[positions_in(np.where(count == 1, np.arange(node_count), spare + 1), count)] = cover.communities
    return MutableCover(held, spare, volume)


@subroutine
def slots_of(held: np.ndarray, node: int) -> tuple[int, int]:
    """Where a node's communities start and stop in `held`."""
    if held[node] >= 0:
        return node, node + 1
    block = natural(-held[node])
    return block + 1, block + 1 + natural(held[block])


@subroutine
def prefetch_visits(graph: Graph, held: np.ndarray, nodes: np.ndarray, now: int) -> None:
    """Start to load what the visits from `nodes[now]` on will read. There must be AHEAD more of them.

    A visit follows a chain: the node, its row, its neighbours, their lists. On a sparse graph each step would wait
    for memory, so each is taken a visit or more before the next.
    """
    offsets, neighbours, weights, strength = graph
    node = natural(nodes[now + AHEAD])
    prefetch(offsets, node)
    prefetch(strength, node)
    prefetch(held, node)
    row = offsets[natural(nodes[now + 4])]
    prefetch(neighbours, row)
    prefetch(neighbours, row + 16)
    prefetch(weights, row)
    prefetch(weights, row + 8)
    node = natural(nodes[now + 2])
    prefetch_each(held, neighbours, offsets[node], offsets[node + 1])
    node = natural(nodes[now + 1])
    prefetch(held, natural(max(-held[node], 0)))
    for at in span(offsets[node], offsets[node + 1]):
        prefetch(held, natural(max(-held[natural(neighbours[at])], 0)))
