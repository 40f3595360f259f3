"""How well communities fit the links. On a graph with no links, every score is 0."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE, kernel, sum_by


class Quality(NamedTuple):
    modularity: float
    eq: float
    coverage: float
    conductance: np.ndarray  # by community number


def quality(graph: Graph, cover: Cover) -> Quality:
    """All four scores, in one pass over the links."""
    total, limit = graph.volume, cover.limit
    inside = np.zeros(limit)
    if total == 0:
        return Quality(0.0, 0.0, 0.0, inside)
    in_primary, in_shares, covered = _weight_inside(graph, cover, np.full(limit, -1), inside)

    primary = cover.primary()
    primary_volumes = sum_by(primary + 1, graph.strength, 1)[1:]
    shared_volumes = cover.volumes(graph.strength / np.maximum(cover.counts, 1))
    volumes = cover.volumes(graph.strength)
    cut, smaller_side = volumes - inside, np.minimum(volumes, total - volumes)
    is_cut = np.minimum(cut, smaller_side) > TOLERANCE * volumes
    return Quality(
        modularity=float(in_primary / total - np.square(primary_volumes / total).sum()),
        eq=float(in_shares / total - np.square(shared_volumes / total).sum()),
        coverage=min(covered / total, 1.0),
        conductance=np.divide(cut, smaller_side, out=np.zeros(limit), where=is_cut).clip(max=1.0),
    )


def modularity(graph: Graph, cover: Cover) -> float:
    """Newman's Q = Σ (inside(C) / W - (vol(C) / W)²) over the primary communities: eq. 1 of the CBCD paper."""
    return quality(graph, cover).modularity


def overlapping_modularity(graph: Graph, cover: Cover) -> float:
    """Shen's EQ = Σ (w(u, v) - s(u) · s(v) / W) / (k(u) · k(v) · W) over each C and u, v in C. An addition.

    k counts a node's communities. EQ equals Q when nothing overlaps.
    """
    return quality(graph, cover).eq


def coverage(graph: Graph, cover: Cover) -> float:
    """Σ w(u, v) / W over the u and v that have a community in common. An addition."""
    return quality(graph, cover).coverage


def conductance(graph: Graph, cover: Cover) -> np.ndarray:
    """By community number, (vol(C) - inside(C)) / min(vol(C), W - vol(C)); 0 if no weight leaves. An addition."""
    return quality(graph, cover).conductance


@kernel
def _weight_inside(graph: Graph, cover: Cover, held_by: np.ndarray, inside: np.ndarray) -> tuple[float, float, float]:
    """Fill in inside(C) = Σ w(u, v) over u and v in C, so that a link counts once from each end.

    Return the like sums for Q, EQ and coverage.
    """
    offsets, neighbours, weights, strength = graph
    starts, communities = cover
    in_primary = in_shares = covered = 0.0
    for node in range(len(strength)):
        count = starts[node + 1] - starts[node]
        for slot in range(starts[node], starts[node + 1]):
            held_by[communities[slot]] = node
        for at in range(offsets[node], offsets[node + 1]):
            other = neighbours[at]
            other_count = starts[other + 1] - starts[other]
            # Read the shorter list of the two, since a hub may be in thousands of communities.
            if other_count > count or (other_count == count and other > node):
                continue
            weight, common = 2 * weights[at], 0
            for slot in range(starts[other], starts[other + 1]):
                if held_by[communities[slot]] == node:
                    inside[communities[slot]] += weight
                    common += 1
            if common:
                covered += weight
                in_shares += weight * common / (count * other_count)
                if communities[starts[node]] == communities[starts[other]]:
                    in_primary += weight
    return in_primary, in_shares, covered
