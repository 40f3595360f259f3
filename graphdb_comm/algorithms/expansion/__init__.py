"""Overlap expansion: grow a community from each central node for as long as it gets fitter.

Departures from the paper:
- Seeds go by closeness, scaled to the size of their component. The paper asks only for central nodes, on a connected
  graph.
- A growth that reaches `max_size` or 80% of the volume goes back to its step that is furthest above chance. On a dense
  graph, fitness rises all the way to the whole graph.
- A large growth that mostly covers earlier communities starts again among the uncovered nodes. Otherwise it would
  retrace a community from every node on its rim.
- `beta` is a share of the node's link weight. The paper compares it with a change in fitness, which never nears 0.5.
"""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.expansion.closeness import by_falling_closeness
from graphdb_comm.algorithms.expansion.growth import (
    MAX_SIZE,
    Rules,
    default_max_size,
    grow_cover,
    grow_one,
)
from graphdb_comm.algorithms.expansion.leftovers import place_leftovers
from graphdb_comm.algorithms.expansion.merging import merge_similar
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import kernel


def detect(
    graph: Graph,
    *,
    seeds: np.ndarray | None = None,
    beta: float = 0.5,
    theta: float = 0.8,
    patience: int = 3,
    max_size: int | None = None,
    resolution: float = 1.0,
) -> Cover:
    """Overlapping, connected communities that hold every linked node.

    Each of `seeds` that has a link is grown first. Then each node that no community holds yet is, the most
    central first. `max_size` limits one growth. What leftover nodes and merges make larger, `Method` cuts.
    """
    rules = Rules(graph.volume, float(resolution), int(patience), int(max_size or default_max_size(graph)))
    given = np.zeros(0, np.int64) if seeds is None else seeds
    grown = grow_cover(graph, rules, given, by_falling_closeness(graph))
    return _strongest_first(graph, merge_similar(place_leftovers(graph, grown, beta), theta))


def grow_around(
    graph: Graph,
    seed: int,
    total_volume: float,
    loaded: np.ndarray,
    wanted: np.ndarray,
    *,
    patience: int = 3,
    max_size: int | None = None,
    resolution: float = 1.0,
) -> np.ndarray:
    """The members of one expansion in the order in which they joined, or none if the seed has no links.

    `graph` may be a region of a larger graph, with every node's true strength but only the `loaded` nodes' full
    rows. Every other row that the growth reads is marked in `wanted`. With none marked, the result is that on the
    whole graph.
    """
    rules = Rules(float(total_volume), float(resolution), int(patience), int(max_size or MAX_SIZE))
    kept, tried = grow_one(graph, rules, seed)
    wanted[tried] |= ~loaded[tried]
    return kept


def _strongest_first(graph: Graph, cover: Cover) -> Cover:
    """List each node's communities by the share of its link weight that they hold."""
    # The nudge keeps equal shares from rounding apart by the last bit of a sum.
    shares = np.round(_shares(graph, cover, cover.limit) + 1e-11, 8)
    return Cover(cover.offsets, cover.communities[np.lexsort((cover.communities, -shares, cover.nodes))])


@kernel
def _shares(graph: Graph, cover: Cover, limit: int) -> np.ndarray:
    """w(u, C) / s(u) for each membership of a node that has several. An addition."""
    offsets, neighbours, weights, strength = graph
    starts, communities = cover
    shares = np.zeros(len(communities), np.float64)
    pull = np.zeros(limit, np.float64)
    for node in range(len(strength)):
        if starts[node + 1] - starts[node] < 2:
            continue
        for slot in range(starts[node], starts[node + 1]):
            pull[communities[slot]] = 0.0
        for at in range(offsets[node], offsets[node + 1]):
            for slot in range(starts[neighbours[at]], starts[neighbours[at] + 1]):
                pull[communities[slot]] += weights[at]
        for slot in range(starts[node], starts[node + 1]):
            shares[slot] = pull[communities[slot]] / strength[node]
    return shares
