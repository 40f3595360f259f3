"""How well each level fits the links."""

from __future__ import annotations

import math

import numpy as np

from graphdb_comm.core.ancestry import ancestry_of
from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, span
from graphdb_comm.core.kernels import kernel
from graphdb_comm.core.levels import Levels


def level_modularities(graph: Graph, cover: Cover, levels: Levels, negative: Graph | None = None) -> np.ndarray:
    """Newman's Q of each level's primary communities, from level 0: Σ inside(C) / W - (vol(C) / W)².

    With negative links it is the signed one, (W Q - W⁻ Q⁻) / (W + W⁻), in which a node in no community is alone.
    """
    scores = _modularities(graph, cover.primary(), levels)
    if negative is None:
        return scores
    against = _modularities(negative, cover.primary(), levels)
    return (graph.volume * scores - negative.volume * against) / (graph.volume + negative.volume or 1)


def _modularities(graph: Graph, primary: np.ndarray, levels: Levels) -> np.ndarray:
    """Each level is summed from the one below, so the links are read once."""
    total, scores = graph.volume, np.zeros(levels.top + 1)
    alone = np.flatnonzero((primary < 0) & (graph.strength > 0))
    outside = graph.strength[alone].sum() + _toward(graph, alone, primary >= 0)
    lone_chance = np.square(graph.strength[alone] / (total or 1)).sum()
    for level, labels in enumerate([primary, *levels.parents] if total else []):
        graph = contracted(graph, labels, max([labels.max() + 1, *map(len, levels.parents[level : level + 1])]))
        scores[level] = 1 - (graph.weights.sum() + outside) / total - np.square(graph.strength / total).sum()
    return scores - lone_chance


def _toward(graph: Graph, nodes: np.ndarray, flags: np.ndarray) -> float:
    rows = graph.part(nodes, flags)
    return float(rows.weights[rows.neighbours].sum())


def level_evidence(graph: Graph, cover: Cover, levels: Levels, links: float | None = None) -> np.ndarray:
    """What a planted partition of each level explains, less what it takes to state it, in nats.

    With the weights scaled to a sum of T, by default the number of links, and n memberships in k communities:

    inside    the weight of the links whose ends share a community
    expected  Σ vol(C)² / 4T
    gain      inside · ln(inside / expected) + (T - inside) · ln((T - inside) / (T - expected))
    cost      ln(n! / Π size(C)!) + ln binomial(n - 1, k - 1)
    """
    scores, total = np.zeros(levels.top + 1), graph.volume
    if not total or not cover.limit:
        return scores
    lines = np.column_stack([np.arange(cover.limit), ancestry_of(levels, cover.limit, cover.limit)])
    size, volume, first_shared = (
        np.zeros(lines.max() + 1, np.int64),
        np.zeros(lines.max() + 1),
        np.zeros(len(scores) + 1),
    )
    _tally(graph, cover, lines, size, volume, np.full(len(size), -1, np.int32), first_shared)
    firsts = [*(column[column >= 0].min() for column in lines.T), len(size)]
    for level, inside in enumerate(np.cumsum(2 * first_shared[:-1] / total).clip(max=1).tolist()):
        own = slice(firsts[level], firsts[level + 1])
        expected, gain = float(np.square(volume[own] / total).sum()), 0.0
        if inside > expected:
            gain = sum(p * math.log(p / q) for p, q in ((inside, expected), (1 - inside, 1 - expected)) if p > 0)
        sizes, times = np.unique(size[own][size[own] > 0], return_counts=True)
        n, k = int(sizes @ times), int(times.sum())
        cost = math.lgamma(n + 1) - times @ [math.lgamma(each + 1) for each in sizes.tolist()]
        cost += math.lgamma(max(n, 1)) - math.lgamma(max(k, 1)) - math.lgamma(n - k + 1)
        scores[level] = (links or graph.edge_count) * gain - cost
    return scores


@kernel
def _tally(
    graph: Graph,
    cover: Cover,
    lines: np.ndarray,
    size: np.ndarray,
    volume: np.ndarray,
    last: np.ndarray,
    first_shared: np.ndarray,
) -> None:
    """Count the communities of all levels, and sum the links by the lowest level at which their ends share one."""
    offsets, neighbours, weights, strength = graph
    starts, communities = cover
    for node in range(len(strength)):
        for slot in span(starts[node], starts[node + 1]):
            for community in lines[communities[slot]]:
                if community < 0 or last[community] == node:
                    break
                last[community] = node
                size[community] += 1
                volume[community] += strength[node]
        for at in span(offsets[node], offsets[node + 1]):
            other, lowest = natural(neighbours[at]), lines.shape[1]
            if other > node:
                break
            for slot in span(starts[other], starts[other + 1]):
                for level in range(lowest):
                    if last[lines[communities[slot], level]] == node:
                        lowest = level
                        break
            first_shared[lowest] += weights[at]
