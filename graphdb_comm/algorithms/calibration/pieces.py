"""The connected pieces of communities."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, span
from graphdb_comm.core.kernels import kernel, offsets_of, over_ranges
from graphdb_comm.core.ordering import stable_order


def pieces(graph: Graph, cover: Cover) -> np.ndarray:
    """For each membership, the first membership of the same community that a path inside it reaches."""
    slots, starts = stable_order(cover.communities), offsets_of(cover.sizes())
    members, piece = cover.nodes[slots], np.empty_like(slots)
    over_ranges(lambda first, stop: _search(graph, starts[first : stop + 1], members, slots, piece), starts)
    return piece


def split_disconnected(graph: Graph, cover: Cover) -> Cover:
    """Make each connected piece of a community a community. The numbering is new."""
    piece = pieces(graph, cover)
    number = np.cumsum(piece == np.arange(len(piece))) - 1
    return Cover(cover.offsets, number[piece].astype(np.int32))


def components(graph: Graph) -> np.ndarray:
    """For each node, the lowest node of its connected component."""
    return pieces(graph, Cover(np.arange(graph.node_count + 1), np.zeros(graph.node_count, np.int32)))


@kernel
def _search(graph: Graph, starts: np.ndarray, members: np.ndarray, slots: np.ndarray, piece: np.ndarray) -> None:
    """Search each community breadth first, until all are reached: a dense one takes only a few rows. An addition."""
    offsets, neighbours, _, strength = graph
    unreached = np.zeros(len(strength), np.bool_)
    slot_of, queue = np.empty(len(strength), np.int32), np.empty(len(strength), np.int32)
    for community in range(len(starts) - 1):
        first, stop = starts[community], starts[community + 1]
        for index in span(first, stop):
            unreached[natural(members[index])], slot_of[natural(members[index])] = True, slots[index]
            prefetch(neighbours, offsets[natural(members[index])])
        head = tail = 0
        for index in span(first, stop):
            if unreached[members[index]]:
                unreached[members[index]], queue[tail] = False, members[index]
                tail += 1
            while head < tail:
                node = natural(queue[head])
                head += 1
                piece[slot_of[node]] = slots[index]
                for at in span(offsets[node], offsets[node + 1] * (tail < stop - first)):
                    other = natural(neighbours[at])
                    if unreached[other]:
                        unreached[other], queue[natural(tail)] = False, other
                        tail += 1
