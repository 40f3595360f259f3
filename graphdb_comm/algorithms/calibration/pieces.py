"""The connected pieces of communities."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, prefetch_each, span
from graphdb_comm.core.kernels import kernel


def pieces(graph: Graph, cover: Cover) -> np.ndarray:
    """For each membership, the first membership of the same community that a path inside it reaches."""
    return _pieces(graph, cover, cover.limit)


def split_disconnected(graph: Graph, cover: Cover) -> Cover:
    """Make each connected piece of a community a community. The numbering is new."""
    piece = pieces(graph, cover)
    number = np.cumsum(piece == np.arange(len(piece))) - 1
    return Cover(cover.offsets, number[piece].astype(np.int32))


def components(graph: Graph) -> np.ndarray:
    """For each node, the lowest node of its connected component."""
    return pieces(graph, Cover(np.arange(graph.node_count + 1), np.zeros(graph.node_count, np.int32)))


@kernel
def _pieces(graph: Graph, cover: Cover, limit: int) -> np.ndarray:
    """Union-find over the memberships; an addition. The rows need not be sorted."""
    offsets, neighbours, _, strength = graph
    starts, communities = cover
    parent = np.zeros(len(communities), np.int64)
    root_of = np.zeros(limit, np.int64)  # from 1; 0 where the node is not in the community
    for node in range(len(strength)):
        if node + 2 < len(strength):
            prefetch_each(starts, neighbours, offsets[node + 2], offsets[node + 3])
            for at in span(offsets[node + 1], offsets[node + 2]):
                if neighbours[at] > node:
                    break
                prefetch(communities, starts[natural(neighbours[at])])
                prefetch(parent, starts[natural(neighbours[at])])
        for slot in span(starts[node], starts[node + 1]):
            parent[slot] = slot
            root_of[natural(communities[slot])] = natural(slot) + 1
        for at in span(offsets[node], offsets[node + 1]):
            other = natural(neighbours[at])
            if other > node:
                continue
            for slot in span(starts[other], starts[other + 1]):
                mine = root_of[natural(communities[slot])] - 1
                if mine >= 0:
                    theirs = natural(slot)
                    while parent[theirs] != theirs:
                        parent[theirs] = parent[parent[theirs]]
                        theirs = parent[theirs]
                    parent[max(mine, theirs)] = min(mine, theirs)
                    root_of[natural(communities[slot])] = min(mine, theirs) + 1
        for slot in span(starts[node], starts[node + 1]):
            root_of[natural(communities[slot])] = 0
    for slot in range(len(parent)):
        parent[slot] = parent[parent[slot]]
    return parent
