"""A deterministic Louvain split (Blondel and others 2008), for cores that Girvan-Newman cannot handle."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.kernels import TOLERANCE, kernel, sum_by

MOST_VISITS = 30
MOST_MERGED = 512  # the largest parts; the table of their pairs is dense
RESOLUTION_STEP = 1.5


def louvain(graph: Graph, resolution: float = 1.0) -> np.ndarray:
    """Each node's part, numbered without gaps."""
    parts = np.arange(graph.node_count)
    while graph.edge_count:
        numbers, labels = np.unique(_move_nodes(graph, resolution / graph.volume), return_inverse=True)
        if len(numbers) == graph.node_count:
            break
        parts, graph = labels[parts], _contracted(graph, labels)
    return parts


def louvain_into(graph: Graph, k: int) -> np.ndarray:
    """As near to k parts as the links allow: raise the resolution until there are enough, then merge the surplus."""
    resolution, parts = 1.0, louvain(graph)
    while parts.max() + 1 < min(k, graph.node_count):
        resolution *= RESOLUTION_STEP
        parts = louvain(graph, resolution)
    parts = cover_from_labels(parts).by_size().primary()
    if k >= MOST_MERGED:
        return parts
    return _merged(_contracted(graph, parts), k)[parts]


def _contracted(graph: Graph, labels: np.ndarray) -> Graph:
    """A node for each part. Its strength still counts the links inside it."""
    count = int(labels.max()) + 1
    sources, targets = np.repeat(labels, graph.degree), labels[graph.neighbours]
    across = np.flatnonzero(sources < targets)
    contracted = build_graph(count, sources[across], targets[across], graph.weights[across])
    return contracted._replace(strength=sum_by(labels, graph.strength, count))


def _merged(graph: Graph, k: int) -> np.ndarray:
    """Merge the linked pair that costs the least modularity until k are left. Nodes past MOST_MERGED get -1."""
    count = min(graph.node_count, MOST_MERGED)
    sources = np.repeat(np.arange(graph.node_count), graph.degree)
    kept = np.maximum(sources, graph.neighbours) < count
    between = np.zeros((count, count))
    between[sources[kept], graph.neighbours[kept]] = graph.weights[kept] / graph.volume
    share = graph.strength[:count] / graph.volume
    labels = np.where(np.arange(graph.node_count) < count, np.arange(graph.node_count), -1)
    for _ in range(count - k):
        if not between.any():
            break
        host, guest = divmod(int(np.argmax(np.where(between > 0, between - np.outer(share, share), -np.inf))), count)
        labels[labels == guest] = host
        share[host] += share[guest]
        between[host] += between[guest]
        between[:, host] = between[host]
        between[guest] = between[:, guest] = between[host, host] = 0
    return labels


@kernel
def _move_nodes(graph: Graph, chance: float) -> np.ndarray:
    """From one part a node, move nodes while that raises modularity. `chance` is the resolution over the volume."""
    offsets, neighbours, weights, strength = graph
    count = len(strength)
    labels = np.empty(count, np.int32)
    volume = np.zeros(count, np.float64)
    for node in range(count):
        labels[node], volume[node] = node, strength[node]
    pull = np.zeros(count, np.float64)
    nearby = np.empty(count + 1, np.int32)
    at_rest = np.zeros(count, np.bool_)
    for _ in range(MOST_VISITS):
        for node in range(count):
            if at_rest[node]:
                continue
            at_rest[node] = True
            found = 0
            for at in range(offsets[node], offsets[node + 1]):
                part = labels[neighbours[at]]
                nearby[found] = part
                found += pull[part] == 0
                pull[part] += weights[at]
            best = left = labels[node]
            volume[left] -= strength[node]
            best_gain = pull[left] - strength[node] * volume[left] * chance
            for index in range(found):
                part = nearby[index]
                gain = pull[part] - strength[node] * volume[part] * chance
                pull[part] = 0.0
                if gain > best_gain + TOLERANCE * strength[node]:
                    best, best_gain = part, gain
            volume[best] += strength[node]
            if best != left:
                labels[node] = best
                for at in range(offsets[node], offsets[node + 1]):
                    at_rest[neighbours[at]] &= labels[neighbours[at]] == best
    return labels
