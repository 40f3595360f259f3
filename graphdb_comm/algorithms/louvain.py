"""Louvain (Blondel and others 2008), in rank order and with connected parts.

It serves the levels, Divide, the cuts to `max_size` and `k`, and CBCD's core. None of the four papers has it.
"""

from __future__ import annotations

import math

import numpy as np

from graphdb_comm.core.contraction import add_row, contracted
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.indexing import natural, span
from graphdb_comm.core.kernels import TOLERANCE, kernel, sum_by
from graphdb_comm.core.ordering import rising

MOST_SWEEPS = 30
RESOLUTION_STEP = 1.5
MERGED_SHARE = 1 / 8  # of the surplus parts, between two looks at what each merge would lose


def louvain(graph: Graph, chance: float | np.ndarray, sizes: np.ndarray | None = None, max_size: int = 0) -> np.ndarray:
    """Each node's part. Parts are connected, and numbered without gaps by their lowest node.

    `chance` is the resolution over the total volume; given by node, it may differ between components. The `sizes` of
    a part's nodes add up to at most `max_size`.
    """
    count = graph.node_count
    sizes = np.zeros(count) if sizes is None else sizes
    return connected_parts(graph, _optimised(graph, np.full(count, chance), sizes, float(max_size)))


def louvain_into(graph: Graph, k: int) -> np.ndarray:
    """As near to k parts as the links allow: raise the resolution until there are enough, then merge the surplus."""
    parts, chance = np.arange(graph.node_count, dtype=np.int32), 1 / (graph.volume or 1)
    while k < graph.node_count and (parts := louvain(graph, chance)).max() + 1 < k:
        chance *= RESOLUTION_STEP
    above = contracted(graph, parts, int(parts.max(initial=-1)) + 1)
    while above.node_count > k and above.edge_count:
        merged = _merged_pairs(above, chance, math.ceil((above.node_count - k) * MERGED_SHARE))
        parts, above = merged[parts], contracted(above, merged, int(merged.max()) + 1)
    return parts


def _optimised(graph: Graph, chance: np.ndarray, sizes: np.ndarray, max_size: float) -> np.ndarray:
    """Move the nodes, then their parts in the same way, and then the nodes again."""
    count = graph.node_count
    labels, load = np.arange(count, dtype=np.int32), sizes.copy()
    if not _move_nodes(graph, labels, graph.strength.copy(), chance, sizes, load, max_size):
        return labels
    used = np.bincount(labels).nonzero()[0]
    number = np.empty(count, np.int32)
    number[used] = np.arange(len(used))
    labels = number[labels]
    if len(used) == 1:
        return labels
    above = _optimised(contracted(graph, labels, len(used)), chance[used], load[used], max_size)
    if (above != np.arange(len(used))).any():
        labels = above[labels]
        _move_nodes(graph, labels, sum_by(labels, graph.strength, 0), chance, sizes, sum_by(labels, sizes, 0), max_size)
    return labels


def _merged_pairs(graph: Graph, chance: float, most: int) -> np.ndarray:
    """Each node's part after up to `most` merges, of those that lose the least: chance · s(u) · s(v) - w(u, v)."""
    count, sources = graph.node_count, np.repeat(np.arange(graph.node_count), graph.degree)
    links = np.flatnonzero(sources < graph.neighbours)
    sources, targets, weights = sources[links], graph.neighbours[links], graph.weights[links]
    # With the heaviest link added, no loss is near 0, where rounding would decide the order.
    loss = chance * graph.strength[sources] * graph.strength[targets] - weights + 2 * weights.max()
    order = rising(np.arange(len(links)), loss)
    cheapest = np.unique(np.column_stack([sources[order], targets[order]]), return_index=True)[1] // 2
    taken = order[np.unique(cheapest)[:most]]  # each node's cheapest link: these close no ring
    return connected_parts(build_graph(count, sources[taken], targets[taken]), np.zeros(count, np.int32))


def connected_parts(graph: Graph, labels: np.ndarray) -> np.ndarray:
    """Each node's connected piece of its part, numbered without gaps by their lowest node."""
    parts = np.full(graph.node_count, -1, np.int32)
    _number_pieces(graph, labels.astype(np.int32, copy=False), parts, np.empty_like(parts))
    return parts


@kernel
def _number_pieces(graph: Graph, labels: np.ndarray, parts: np.ndarray, stack: np.ndarray) -> None:
    offsets, neighbours, _, _ = graph
    count = 0
    for first in range(len(parts)):
        if parts[first] < 0:
            parts[first], stack[0], height = count, first, 1
            while height:
                height -= 1
                node = natural(stack[height])
                for at in span(offsets[node], offsets[node + 1]):
                    other = natural(neighbours[at])
                    if labels[other] == labels[first] and parts[other] < 0:
                        parts[other], stack[height] = count, other
                        height += 1
            count += 1


@kernel
def _move_nodes(
    graph: Graph,
    labels: np.ndarray,
    volume: np.ndarray,
    chance: np.ndarray,
    sizes: np.ndarray,
    load: np.ndarray,
    max_size: float,
) -> bool:
    """Move each node u to the part P with the highest w(u, P) - chance · s(u) · vol(P without u). An addition.

    A node is looked at again only when a neighbour has moved, and not to its own part. Return whether any moved.
    """
    offsets, neighbours, _, strength = graph
    count = len(strength)
    pull = np.zeros(count, np.float64)
    nearby = np.zeros(count + 1, np.int32)
    at_rest = np.zeros(count, np.bool_)
    for sweep in range(MOST_SWEEPS):
        moves = 0
        for node in range(count):
            if at_rest[node]:
                continue
            at_rest[node] = True
            found = add_row(graph, node, labels, pull, nearby, 0)
            best = left = natural(labels[node])
            expected, slack = strength[node] * chance[node], TOLERANCE * strength[node]
            to_beat = pull[left] - expected * (volume[left] - strength[node]) + slack
            for index in span(0, found):
                part = natural(nearby[index])
                gain = pull[part] - expected * volume[part]
                pull[part] = 0.0
                if gain > to_beat and load[part] + sizes[node] <= max_size:
                    best, to_beat = part, gain + slack
            if best != left:
                moves += 1
                labels[node] = best
                volume[left] -= strength[node]
                volume[best] += strength[node]
                load[left] -= sizes[node]
                load[best] += sizes[node]
                for at in span(offsets[node], offsets[node + 1]):
                    at_rest[natural(neighbours[at])] &= labels[natural(neighbours[at])] == best
        if moves == 0:
            return sweep > 0
    return True
