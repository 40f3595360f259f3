"""A full run on a graph of one or more partitions, each of which gets the communities that it would get alone."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.ordering import grouped
from graphdb_comm.runtime.progress import task


class Partitioned(NamedTuple):
    """A graph with its nodes in rank order. No link joins two partitions."""

    graph: Graph
    negative: Graph | None
    names: np.ndarray
    labels_held: np.ndarray | None  # each node's value of `Method.known_property`
    partitions: np.ndarray  # by node, a number from 0

    def parts(self) -> list[tuple[int, np.ndarray]]:
        """Each partition with its nodes."""
        return grouped(self.partitions)


class Found(NamedTuple):
    cover: Cover
    levels: Levels  # a partition's highest communities have no parent
    own_levels: dict[int, Levels]  # by partition


def run_partitions(method: Method, given: Partitioned, *, levels: bool = True, strict: bool = False) -> Found:
    """If `strict`, each seed and known member must be in some partition."""
    graph, negative, names, labels_held, partitions = given
    if not (partitions != partitions[:1]).any():  # no copy of the graph is needed
        cover, built = method.run_with_levels(
            graph, names, labels_held, strict=strict, levels=levels, negative=negative
        )
        return Found(cover, built, dict.fromkeys(partitions[:1].tolist(), built))
    if strict:
        method.check_input(graph, names, labels_held)
    place, own, first = np.zeros(graph.node_count, np.int32), dict[int, Levels](), 0
    members, held, counts = [], [], []
    with task(f"Running {method.algorithm} for each tenant", graph.node_count, hides_steps=True) as progress:
        for partition, nodes in given.parts():
            place[nodes] = np.arange(len(nodes))
            against = negative and negative.part(nodes, place)
            cover, own[partition] = method.run_with_levels(
                graph.part(nodes, place),
                names[nodes],
                None if labels_held is None else labels_held[nodes],
                strict=False,
                levels=levels,
                negative=against if against and against.edge_count else None,
            )
            members.append(nodes[cover.nodes])
            held.append(cover.communities + first)
            counts.append(cover.limit)
            first += counts[-1]
            progress.advance(len(nodes))
    cover = cover_from_pairs(graph.node_count, np.concatenate(members), np.concatenate(held))
    return Found(cover, _side_by_side(list(own.values()), counts), own)


def community_names(method: Method, given: Partitioned, primary: np.ndarray) -> dict[int, Any]:
    """By community, the label of its known members, or the commonest label where a size limit has cut or joined any."""
    if "known" not in method.options:
        return {}
    label_of: dict[int, Any] = {}
    if (unlimited := method.without_size_limits()) != method:
        whole = run_partitions(unlimited, given, levels=False).cover.primary()
        names = community_names(unlimited, given, whole)
        label_of = {node: names[number] for node, number in enumerate(whole.tolist()) if number in names}
    else:
        for _, nodes in given.parts():
            held = None if given.labels_held is None else given.labels_held[nodes]
            numbers, labels = method.known_labels(given.names[nodes], held)
            label_of |= {int(nodes[place]): labels[numbers[place]] for place in np.flatnonzero(numbers >= 0).tolist()}
    found: dict[int, Any] = {}
    for (community, label), _ in Counter((int(primary[node]), it) for node, it in label_of.items()).most_common():
        if community >= 0:
            found.setdefault(community, label)
    return found


def _side_by_side(each: list[Levels], counts: list[int]) -> Levels:
    """`counts` are those of their communities at level 0."""
    deepest, parents = max(each, key=lambda it: it.top, default=Levels()), []
    for level in range(deepest.top):
        below, counts = counts, [int(it.parents[level].max()) + 1 if level < it.top else 0 for it in each]
        parts = zip(each, below, np.cumsum(counts) - counts, strict=True)
        own = [it.parents[level] + first if level < it.top else np.full(count, -1) for it, count, first in parts]
        parents.append(np.concatenate(own).astype(np.int32))
    return Levels(tuple(parents), deepest.resolutions)
