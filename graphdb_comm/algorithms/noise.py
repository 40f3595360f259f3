"""Whether communities are more than chance would make of the same degrees."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms import leiden
from graphdb_comm.algorithms.projection import Projection, incidence_of
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.snapshot import Incidence, Links
from graphdb_comm.metrics.hierarchy import level_modularities
from graphdb_comm.runtime.progress import task

COPIES, COPIED_LINKS = 6, 300_000  # a larger graph gets fewer copies, since those differ less
LEAST_LEAD, DEVIATIONS = 0.02, 3  # of the modularity over the copies' mean: the one, plus the other
SWAP_ROUNDS = 10  # in each, every link may swap an end with one other

Shuffle = Callable[[np.random.Generator], Graph]


class ByChance(NamedTuple):
    """The modularity that Leiden reaches on shuffled copies."""

    mean: float
    clearly_above: float


def by_chance(graph: Graph, shuffle: Shuffle | None = None) -> ByChance:
    rng, scores = np.random.default_rng(0), []
    copies = min(COPIES, -(-COPIED_LINKS // max(graph.edge_count, 1)))
    with task("Comparing with chance", copies) as progress:
        for _ in range(copies):
            scores.append(highest_modularity(shuffle(rng) if shuffle else _shuffled(graph, rng)))
            progress.advance()
    return ByChance(float(np.mean(scores)), float(np.mean(scores) + LEAST_LEAD + DEVIATIONS * np.std(scores)))


def highest_modularity(graph: Graph) -> float:
    return float(level_modularities(graph, leiden.detect(graph), Levels())[0])


def _shuffled(graph: Graph, rng: np.random.Generator) -> Graph:
    sources, targets, weights = graph.links()
    is_turned = rng.random(len(sources)) < 0.5
    sources, targets = np.where(is_turned, targets, sources), np.where(is_turned, sources, targets)
    return build_graph(graph.node_count, sources, rewired(sources, targets, rng), weights)


def shuffling_shares(incidence: Incidence, count: int, similarity: str, top_k: int | None, weighted: bool) -> Shuffle:
    """For a projection, which has cliques even by chance: who shares what is shuffled, and then projected."""

    def shuffle(rng: np.random.Generator) -> Graph:
        members, shared, weights, ids = incidence
        paths = Links(members, rewired(members, shared + count, rng) - count, weights)
        links = Projection(incidence_of(paths, ids, summed=True), count, similarity, top_k).links()
        return build_graph(count, *links[:2], links.weights if weighted else None)

    return shuffle


def rewired(sources: np.ndarray, targets: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The targets, swapped at random wherever that makes no loop and no pair twice."""
    sources, targets, half = sources.astype(np.int64), targets.astype(np.int64), len(targets) // 2

    def pairs(near: np.ndarray, far: np.ndarray) -> np.ndarray:
        return np.minimum(near, far) << 32 | np.maximum(near, far)

    for _ in range(SWAP_ROUNDS):
        rows = rng.permutation(len(targets))[: 2 * half]
        near, far = sources[rows], np.roll(targets[rows], half)
        ordered = np.sort(np.append(pairs(sources, targets), proposed := pairs(near, far)))
        is_free = (near != far) & ~np.isin(proposed, ordered[1:][ordered[1:] == ordered[:-1]])
        is_free &= np.roll(is_free, half)
        targets[rows[is_free]] = far[is_free]
    return targets
