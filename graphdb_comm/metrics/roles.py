"""What each member is to its community."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import kernel, sum_by


def member_roles(graph: Graph, cover: Cover) -> dict[str, np.ndarray]:
    """Three columns, with a row for each membership of the cover.

    inner_share    the weight of the member's links inside the community, over the sum of that for all members
    participation  1 - Σ (k_c / k)², where k_c is its weight to the nodes whose primary community is c, and k the sum
                   (Guimerà and Amaral 2005, "Functional cartography of complex metabolic networks")
    is_cut         whether the other members fall into more pieces without it
    """
    nodes = cover.nodes.astype(np.int64)
    inner, is_cut = _inner_weights_and_cuts(graph, cover, nodes)
    totals = sum_by(cover.communities, inner, cover.limit)[cover.communities]
    return {
        "inner_share": np.divide(inner, totals, out=np.zeros(len(inner)), where=totals > 0).round(9),
        "participation": _participation(graph, cover.primary().astype(np.int64), cover.limit)[nodes].round(9),
        "is_cut": is_cut,
    }


@kernel
def _participation(graph: Graph, primary: np.ndarray, limit: int) -> np.ndarray:
    found, weight_to = np.zeros(len(primary)), np.zeros(limit + 1)  # the last is for nodes in no community
    for node in range(len(primary)):
        total = squares = 0.0
        for at in range(graph.offsets[node], graph.offsets[node + 1]):
            weight_to[primary[graph.neighbours[at]]] += graph.weights[at]
            total += graph.weights[at]
        for at in range(graph.offsets[node], graph.offsets[node + 1]):
            squares += (weight_to[primary[graph.neighbours[at]]] / total) ** 2
            weight_to[primary[graph.neighbours[at]]] = 0.0
        found[node] = max(1 - squares, 0.0) if total else 0.0
    return found


@kernel
def _inner_weights_and_cuts(graph: Graph, cover: Cover, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Hopcroft and Tarjan's search in depth, over the memberships: two of a community are linked if their nodes are."""
    count = len(nodes)
    inner, is_cut = np.zeros(count), np.zeros(count, np.bool_)
    reached, lowest, parent = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count, np.int64)
    followed, clock = np.zeros(count, np.int64), 0
    for root in range(count):
        if reached[root]:
            continue
        clock += 1
        reached[root], lowest[root], parent[root], own, branches = clock, clock, -1, root, 0
        while own >= 0:
            at = graph.offsets[nodes[own]] + followed[own]
            if at == graph.offsets[nodes[own] + 1]:
                above = parent[own]
                if above >= 0:
                    lowest[above] = min(lowest[above], lowest[own])
                    is_cut[above] |= lowest[own] >= reached[above]
                    branches += above == root
                own = above
                continue
            followed[own] += 1
            for other in range(cover.offsets[graph.neighbours[at]], cover.offsets[graph.neighbours[at] + 1]):
                if cover.communities[other] == cover.communities[own]:
                    inner[own] += graph.weights[at]
                    if reached[other]:
                        lowest[own] = min(lowest[own], reached[other])
                    else:
                        clock += 1
                        reached[other], lowest[other], parent[other], own = clock, clock, own, other
                    break
        is_cut[root] = branches > 1
    return inner, is_cut
