"""The insides of communities, side by side in one graph."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, span
from graphdb_comm.core.kernels import kernel


def interiors(graph: Graph, cover: Cover) -> Graph:
    """A node for each membership, linked to its neighbours' memberships of the same community.

    A strength counts those links alone. Only the members' rows are read.
    """
    count, slot_of = len(cover.communities), np.zeros(cover.limit, np.int64)
    offsets, strength = np.zeros(count + 1, np.int64), np.zeros(count)
    _copy_links(graph, cover, slot_of, offsets[1:], Graph(offsets, np.empty(0, np.int32), np.empty(0), strength))
    np.cumsum(offsets, out=offsets)
    inside = Graph(offsets, np.empty(offsets[-1], np.int32), np.empty(offsets[-1]), strength)
    _copy_links(graph, cover, slot_of, offsets[:-1].copy(), inside)
    return inside


@kernel
def _copy_links(graph: Graph, cover: Cover, slot_of: np.ndarray, ends: np.ndarray, inside: Graph) -> None:
    """With no room for the rows, it only counts them into `ends`. `slot_of` counts from 1, and is left clean."""
    offsets, neighbours, weights, strength = graph
    starts, communities = cover
    _, kept_neighbours, kept_weights, kept_strength = inside
    for node in range(len(strength)):
        if starts[node] == starts[node + 1]:
            continue
        for slot in span(starts[node], starts[node + 1]):
            slot_of[natural(communities[slot])] = natural(slot) + 1
        for at in span(offsets[node], offsets[node + 1]):
            other = natural(neighbours[at])
            for theirs in span(starts[other], starts[other + 1]):
                mine = slot_of[natural(communities[theirs])] - 1
                if mine >= 0:
                    if len(kept_weights):
                        kept_neighbours[ends[mine]], kept_weights[ends[mine]] = theirs, weights[at]
                        kept_strength[mine] += weights[at]
                    ends[mine] += 1
        for slot in span(starts[node], starts[node + 1]):
            slot_of[natural(communities[slot])] = 0
