"""A full run on a graph of several tenants, each of which gets the communities that it would get alone."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.ordering import grouped
from graphdb_comm.runtime.progress import task


def run_by_tenant(
    method: Method,
    graph: Graph,
    names: np.ndarray,
    labels_held: np.ndarray | None,
    tenants: np.ndarray,
    *,
    levels: bool = True,
    negative: Graph | None = None,
) -> tuple[Cover, Levels, dict[int, Levels]]:
    """The cover and the levels of all, and each tenant's own levels. A tenant's highest communities have no parent."""
    number, own, first = np.zeros(graph.node_count, np.int32), dict[int, Levels](), 0
    members, held, counts = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], []
    with task(f"Running {method.algorithm} for each tenant", graph.node_count) as progress:
        for tenant, nodes in grouped(tenants):
            number[nodes] = np.arange(len(nodes))
            against = negative and negative.part(nodes, number)
            cover, own[tenant] = method.run_with_levels(
                graph.part(nodes, number),
                names[nodes],
                None if labels_held is None else labels_held[nodes],
                strict=False,
                levels=levels,
                negative=against if against and against.edge_count else None,
            )
            members.append(nodes[cover.nodes])
            held.append(cover.communities + first)
            counts.append(cover.limit)
            first += cover.limit
            progress.advance(len(nodes))
    cover = cover_from_pairs(graph.node_count, np.concatenate(members), np.concatenate(held))
    return cover, _side_by_side(list(own.values()), counts), own


def _side_by_side(each: list[Levels], counts: list[int]) -> Levels:
    """`counts` are those of their communities at level 0."""
    deepest, parents = max(each, key=lambda it: it.top, default=Levels()), []
    for level in range(deepest.top):
        below, counts = counts, [int(it.parents[level].max()) + 1 if level < it.top else 0 for it in each]
        parts = zip(each, below, np.cumsum(counts) - counts, strict=True)
        own = [it.parents[level] + first if level < it.top else np.full(count, -1) for it, count, first in parts]
        parents.append(np.concatenate(own).astype(np.int32))
    return Levels(tuple(parents), deepest.resolutions)
