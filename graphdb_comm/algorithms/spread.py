"""Spreading known labels: Poisson learning (Calder, Cook, Thorpe and Slepčev 2020), with damping.

Departures from the paper:
- Labels flow along w(u, v) · (1 + √common neighbours) / √(s(u) · s(v)), so a link between hubs, or between groups,
  carries less.
- A node keeps only its `MOST_LABELS` highest scores, so that time and memory do not grow with the number of labels.
- At the end, the labels that a node's neighbours have taken count too.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.common_neighbours import common_counts
from graphdb_comm.core.contraction import add_row
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, span
from graphdb_comm.core.kernels import TOLERANCE, kernel, over_ranges, sum_by
from graphdb_comm.core.ordering import numbered

DAMPING = 0.95
ROUNDS = 30
MOST_LABELS = 16
VOTE_WEIGHT = 0.3  # of the neighbours' labels, beside 1 for the node's own scores
VOTE_ROUNDS = 3


class _Scores(NamedTuple):
    """A row for each node, with its highest scores first."""

    counts: np.ndarray  # how much of each row is used
    labels: np.ndarray
    values: np.ndarray


def detect(graph: Graph, *, known: np.ndarray) -> Cover:
    """Disjoint communities that hold every linked node. `known` gives each node's label, or -1.

    Community i is label i, and known nodes keep theirs. A component with no known node is one more community.
    """
    is_linked = graph.degree > 0
    known = np.where(is_linked, known, -1).astype(np.int32)
    labels = known
    if (known >= 0).any():
        known_share = np.bincount(known[known >= 0]) / np.count_nonzero(known >= 0)
        scores, volume_share = _diffused(graph, known), np.zeros(len(known_share))
        for vote_weight in (0.0, *[VOTE_WEIGHT] * VOTE_ROUNDS):
            labels = _chosen(graph, scores, known, known_share, labels, volume_share, vote_weight)
            volume_share = sum_by(labels + 1, graph.strength, len(known_share) + 1)[1:] / graph.volume
    return cover_from_labels(completed(graph, labels, labels.max(initial=-1) + 1))


def completed(graph: Graph, labels: np.ndarray, first_new: int) -> np.ndarray:
    """Hand the labels on to the linked nodes that have none. A component with none gets a number from `first_new`."""
    labels, has_label = labels.astype(np.int32), labels >= 0
    if not (~has_label & (graph.degree > 0)).any():
        return labels
    shifted = labels + np.int32(1)
    _hand_on(graph, shifted, np.zeros(shifted.max() + 1))
    labels = shifted - np.int32(1)
    if len(apart := np.flatnonzero((labels < 0) & (graph.degree > 0))):
        labels[apart] = first_new + numbered(components(graph)[apart])[1]
    return labels


def _diffused(graph: Graph, known: np.ndarray) -> _Scores:
    """score(u) = (DAMPING · Σ flow(u, v) · score(v) + [u is known to have the label]) / Σ flow(u, v)"""
    count, label_count = graph.node_count, int(known.max()) + 1
    root, near = np.sqrt(graph.strength), np.repeat(np.arange(count, dtype=np.int32), graph.degree)
    flow = graph.weights / root[near] / root[graph.neighbours]
    flow *= 1 + np.sqrt(common_counts(graph, np.ones(count, np.bool_)))
    flows = Graph(graph.offsets, graph.neighbours, flow, sum_by(near, flow, count))
    shape = count, min(label_count, MOST_LABELS)
    old, new = (_Scores(np.zeros(count, np.int32), np.zeros(shape, np.int32), np.zeros(shape)) for _ in range(2))
    for _ in range(ROUNDS):
        over_ranges(partial(_diffuse, flows, known, label_count, old, new), graph.offsets)
        old, new = new, old
    return old


@kernel
def _diffuse(
    flows: Graph, known: np.ndarray, label_count: int, old: _Scores, new: _Scores, first: int, stop: int
) -> None:
    offsets, neighbours, flow, total = flows
    (old_counts, old_labels, old_values), (counts, labels, values) = old, new
    sums, met, width = np.zeros(label_count), np.zeros(label_count + 1, np.int32), labels.shape[1]
    met_at = np.full(label_count, -1)
    for node in range(first, stop):
        found = 0
        if known[node] >= 0:
            met[0], met_at[known[node]], sums[known[node]], found = known[node], node, 1.0, 1
        for at in span(offsets[node], offsets[node + 1]):
            other, carried = natural(neighbours[at]), DAMPING * flow[at]
            for place in span(0, old_counts[other]):
                label = natural(old_labels[other, place])
                sums[label] += carried * old_values[other, place]
                met[natural(found)] = label
                found += met_at[label] != node
                met_at[label] = node
        kept = 0
        for index in span(0, found):
            label = natural(met[index])
            value, sums[label] = sums[label], 0.0
            place = kept
            while place > 0 and value > values[node, place - 1] * (1 + TOLERANCE):
                if place < width:
                    labels[node, place], values[node, place] = labels[node, place - 1], values[node, place - 1]
                place -= 1
            if place < width and value > 0:
                labels[node, place], values[node, place] = label, value
                kept = min(kept + 1, width)
        counts[node] = kept
        for place in range(kept):
            values[node, place] /= total[node]


@kernel
def _chosen(
    graph: Graph,
    scores: _Scores,
    known: np.ndarray,
    known_share: np.ndarray,
    last: np.ndarray,
    volume_share: np.ndarray,
    vote_weight: float,
) -> np.ndarray:
    """Each node's label of the highest merit, or -1 if no score has reached it. `last` has the last round's labels.

    merit = its share of the node's scores - its share of the known nodes
            + vote_weight · (its share of the node's links - its share of the volume, without the node's own)
    """
    offsets, neighbours, weights, strength = graph
    counts, labels, values = scores
    chosen, votes = known.copy(), np.zeros(len(known_share) + 1)  # the last is that of no label
    volume = strength.sum()
    for node in range(len(known)):
        if known[node] >= 0:
            continue
        for at in span(offsets[node], offsets[node + 1]):
            votes[last[natural(neighbours[at])]] += weights[at] / strength[node]
        total, to_beat = 0.0, -np.inf
        for place in range(counts[node]):
            total += values[node, place]
        for place in range(counts[node]):
            label = labels[node, place]
            merit = values[node, place] / total - known_share[label]
            merit += vote_weight * (votes[label] - volume_share[label])
            if label == last[node]:
                merit += vote_weight * strength[node] / volume
            if merit > to_beat:
                chosen[node], to_beat = label, merit + TOLERANCE
        for at in span(offsets[node], offsets[node + 1]):
            votes[last[natural(neighbours[at])]] = 0.0
    return chosen


@kernel
def _hand_on(graph: Graph, labels: np.ndarray, pull: np.ndarray) -> None:
    """Breadth first, each node with label 0, which is none, takes the one that most of its link weight leads to."""
    offsets, neighbours, _, strength = graph
    queue, is_queued = np.zeros(len(labels), np.int32), labels > 0
    nearby, head, tail = np.zeros(len(labels) + 1, np.int32), 0, 0
    for start in range(len(labels)):
        for at in span(offsets[start], offsets[start + 1]):
            if not is_queued[start] and labels[natural(neighbours[at])] > 0:
                queue[tail], is_queued[start] = start, True
                tail += 1
    while head < tail:
        node, to_beat = natural(queue[head]), 0.0
        head += 1
        found = add_row(graph, node, labels, pull, nearby, 0)
        for index in span(0, found):
            label = natural(nearby[index])
            if label > 0 and pull[label] > to_beat:
                labels[node], to_beat = label, pull[label] + TOLERANCE * strength[node]
            pull[label] = 0.0
        for at in span(offsets[node], offsets[node + 1]):
            other = natural(neighbours[at])
            if not is_queued[other]:
                queue[tail], is_queued[other] = other, True
                tail += 1


@kernel
def vote(graph: Graph, labels: np.ndarray, nodes: np.ndarray, volumes: np.ndarray, total: float, margin: float) -> None:
    """For updates. Each of `nodes` takes the label with the highest share of its links, less its share of the volume.

    That must beat its own label by `margin`, unless no link leads to its own.
    """
    pull, nearby = np.zeros(len(volumes)), np.zeros(len(labels) + 1, np.int32)
    for node in nodes:
        found, own = add_row(graph, natural(node), labels, pull, nearby, 0), labels[node]
        strength, to_beat = graph.strength[node], -np.inf
        if pull[own] > 0:
            to_beat = pull[own] / strength - (volumes[own] - strength) / total + margin
        for index in span(0, found):
            label = natural(nearby[index])
            merit, pull[label] = pull[label] / strength - volumes[label] / total, 0.0
            if merit > to_beat:
                labels[node], to_beat = label, merit + TOLERANCE
