"""Leiden (Traag, Waltman and van Eck 2019), in rank order and with a greedy refinement, so that nothing is random.

With negative links it raises the signed modularity of Gómez, Jensen and Arenas (2009). They come as a second graph,
`against`. Its strengths are those of `repelling`, so that the product of two is the weight that chance would give.
"""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from graphdb_comm.algorithms.calibration.pieces import split_disconnected
from graphdb_comm.algorithms.msc.coarsening import with_count
from graphdb_comm.core.contraction import add_row, contracted
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, span, subroutine
from graphdb_comm.core.kernels import TOLERANCE, kernel, sum_by

ITERATIONS = 2
MOST_SWEEPS = 50


def detect(
    graph: Graph, *, resolution: float = 1.0, k: int | Literal["auto"] | None = None, against: Graph | None = None
) -> Cover:
    """Connected communities that do not overlap, and hold every linked node."""
    labels = leiden(graph, resolution / (graph.volume or 1), against)
    cover = cover_from_labels(np.where(graph.degree > 0, labels, -1))
    if k is None or not graph.edge_count:
        return cover
    return with_count(k, graph, cover, None if against else resolution, overlap=False)  # Settle would not repel


def repelling(negative: Graph | None) -> Graph | None:
    return negative and negative._replace(strength=negative.strength / math.sqrt(negative.volume or 1))


def leiden(
    graph: Graph,
    chance: float,
    against: Graph | None = None,
    start: np.ndarray | None = None,
    anchored: np.ndarray | None = None,
) -> np.ndarray:
    """Each node's part. Parts are connected, and numbered without gaps by their lowest node.

    `chance` is the resolution over the total volume. It starts from the parts in `start`, or from single nodes. An
    `anchored` node does not move, so no two of those come together.
    """
    count = graph.node_count
    labels = np.arange(count, dtype=np.int32) if start is None else start.astype(np.int32)
    anchored = np.zeros(count, np.bool_) if anchored is None else anchored
    for _ in range(ITERATIONS if count else 0):
        labels = _iteration(graph, against, labels, anchored, chance)
    return split_disconnected(graph, Cover(np.arange(count + 1), labels)).communities


def _iteration(
    graph: Graph, against: Graph | None, labels: np.ndarray, anchored: np.ndarray, chance: float
) -> np.ndarray:
    """Move the nodes, refine their parts, and go on with the graph of the refined parts."""
    node_of: np.ndarray = np.arange(graph.node_count)
    while True:
        count = graph.node_count
        negative = against or Graph(np.zeros(count + 1, np.int64), graph.neighbours[:0], np.zeros(0), np.zeros(count))
        _move(
            graph,
            negative,
            labels,
            _volumes(graph, negative, labels),
            np.bincount(labels, None, count),
            anchored,
            chance,
        )
        labels, parts = _without_gaps(labels)
        if parts == count:
            return labels[node_of]
        refined: np.ndarray = np.arange(count, dtype=np.int32)
        volumes, whole = _volumes(graph, negative, refined), sum_by(labels, graph.strength, count)
        _refine(graph, negative, labels, refined, volumes, whole, anchored, chance)
        refined, pieces = _without_gaps(refined)
        if pieces == count:
            refined, pieces = labels, parts
        graph, against = contracted(graph, refined, pieces), against and contracted(against, refined, pieces)
        above = np.empty(pieces, np.int32)
        above[refined] = labels
        labels, anchored, node_of = above, np.bincount(refined[anchored], None, pieces) > 0, refined[node_of]


def _volumes(graph: Graph, against: Graph, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return sum_by(labels, graph.strength, len(labels)), sum_by(labels, against.strength, len(labels))


def _without_gaps(labels: np.ndarray) -> tuple[np.ndarray, int]:
    number = np.cumsum(np.bincount(labels) > 0, dtype=np.int32)
    return (number - 1)[labels], int(number[-1])


@subroutine
def _shift(volumes: tuple[np.ndarray, np.ndarray], part: int, strength: float, negative: float) -> None:
    volumes[0][part] += strength
    volumes[1][part] += negative


@subroutine
def _push(against: Graph, node: int, labels: np.ndarray, push: np.ndarray, sign: float) -> None:
    """Add the node's negative links to `push`, by label. With a sign of 0, clear them."""
    for at in span(against.offsets[node], against.offsets[node + 1]):
        label = natural(labels[natural(against.neighbours[at])])
        push[label] = sign * (push[label] + against.weights[at])


@kernel
def _move(
    graph: Graph,
    against: Graph,
    labels: np.ndarray,
    volumes: tuple[np.ndarray, np.ndarray],
    sizes: np.ndarray,
    anchored: np.ndarray,
    chance: float,
) -> None:
    """Move each node u to the linked part P, or the empty one, with the highest gain. P is taken without u:

    gain(P) = w(u, P) - chance · s(u) · vol(P) - (the same for the negative links)
    """
    offsets, neighbours, _, strength = graph
    count, (volume, negative) = len(strength), volumes
    pull, push, nearby = np.zeros(count), np.zeros(count), np.zeros(count + 1, np.int32)
    at_rest, empty, free = np.zeros(count, np.bool_), np.zeros(count + 1, np.int32), 0
    for part in range(count):
        empty[free] = part
        free += sizes[part] == 0
    for _sweep in range(MOST_SWEEPS):
        moves = 0
        for node in range(count):
            if at_rest[node] or anchored[node]:
                continue
            at_rest[node] = True
            found, own = add_row(graph, node, labels, pull, nearby, 0), against.strength[node]
            _push(against, node, labels, push, 1.0)
            best = left = natural(labels[node])
            expected, slack = strength[node] * chance, TOLERANCE * strength[node]
            to_beat = pull[left] - expected * (volume[left] - strength[node]) + slack
            to_beat -= push[left] - own * (negative[left] - own)
            if to_beat < 0 and sizes[left] > 1:
                best, to_beat = natural(empty[free - 1]), slack
            for index in span(0, found):
                part = natural(nearby[index])
                gain = pull[part] - expected * volume[part]
                if own > 0:
                    gain -= push[part] - own * negative[part]
                pull[part] = 0.0
                if gain > to_beat and part != left:
                    best, to_beat = part, gain + slack
            _push(against, node, labels, push, 0.0)
            if best != left:
                moves += 1
                free -= sizes[best] == 0
                labels[node] = best
                sizes[best] += 1
                sizes[left] -= 1
                empty[free] = left
                free += sizes[left] == 0
                _shift(volumes, left, -strength[node], -own)
                _shift(volumes, best, strength[node], own)
                for at in span(offsets[node], offsets[node + 1]):
                    at_rest[natural(neighbours[at])] &= labels[natural(neighbours[at])] == best
                for at in span(against.offsets[node], against.offsets[node + 1]):
                    at_rest[natural(against.neighbours[at])] = False
        if moves == 0:
            return


@kernel
def _refine(
    graph: Graph,
    against: Graph,
    labels: np.ndarray,
    refined: np.ndarray,
    volumes: tuple[np.ndarray, np.ndarray],
    whole: np.ndarray,
    anchored: np.ndarray,
    chance: float,
) -> None:
    """Inside each part P, each node that is still alone joins the piece C that gains most.

    Both must be well connected: w(C, P without C) ≥ chance · vol(C) · vol(P without C). A piece goes by its first node.
    """
    offsets, neighbours, weights, strength = graph
    count, (volume, negative) = len(strength), volumes
    pull, push, nearby = np.zeros(count), np.zeros(count), np.zeros(count + 1, np.int32)
    outward, has_company = np.zeros(count), np.zeros(count, np.bool_)
    for node in range(count):
        for at in span(offsets[node], offsets[node + 1]):
            outward[node] += weights[at] * (labels[natural(neighbours[at])] == labels[node])
    for node in range(count):
        home, expected, slack = labels[node], strength[node] * chance, TOLERANCE * strength[node]
        if has_company[node] or anchored[node] or outward[node] + slack < expected * (whole[home] - strength[node]):
            continue
        found, own = add_row(graph, node, refined, pull, nearby, 0), against.strength[node]
        _push(against, node, refined, push, 1.0)
        best, to_beat, toward = node, slack, 0.0
        for index in span(0, found):
            piece = natural(nearby[index])
            if labels[piece] == home:
                gain = pull[piece] - expected * volume[piece] - push[piece] + own * negative[piece]
                if gain > to_beat and outward[piece] + slack >= chance * volume[piece] * (whole[home] - volume[piece]):
                    best, to_beat, toward = piece, gain + slack, pull[piece]
            pull[piece] = 0.0
        _push(against, node, refined, push, 0.0)
        if best != node:
            refined[node], has_company[best] = best, True
            outward[best] += outward[node] - 2 * toward
            _shift(volumes, best, strength[node], own)
