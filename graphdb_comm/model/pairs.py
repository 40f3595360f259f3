"""Weights between pairs of nodes, such as the links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.kernels import kernel, offsets_of, sum_by
from graphdb_comm.core.ordering import stable_order
from graphdb_comm.core.snapshot import DRIFT, NO_LINKS, Links
from graphdb_comm.model.ragged import Lists, Ragged


class LinkChanges(NamedTuple):
    """What some pairs are to have, with 0 for none. Of two rows for one pair, the later holds."""

    weights: Links = NO_LINKS
    parallels: Links = NO_LINKS  # how many relationships beyond the first make up the link
    negative: Links = NO_LINKS  # under `repel`, by the size of their weights

    @staticmethod
    def signed(links: Links, parallels: Links = NO_LINKS) -> LinkChanges:
        positive, negative = (links._replace(weights=np.maximum(sign * links.weights, 0)) for sign in (1, -1))
        return LinkChanges(positive, parallels, negative)

    @staticmethod
    def joined(parts: list[LinkChanges]) -> LinkChanges:
        return LinkChanges(*(Links.joined([part[at] for part in parts]) for at in range(3)))


class Reweighed(NamedTuple):
    """Links that have changed. A pair whose sign has turned has a row for each."""

    links: Links = NO_LINKS  # with their new weights, which are below 0 where they repel
    before: np.ndarray = NO_LINKS.weights


def parallels_in(graph: Graph, relationships: Links) -> Graph:
    """`graph` has been built from the relationships."""
    counted = relationships.weights > 0
    if np.count_nonzero(counted) == graph.edge_count:
        return build_graph(graph.node_count, *NO_LINKS)
    counts = build_graph(graph.node_count, *relationships[:2], counted)
    sources, targets, weights = counts.links()
    return build_graph(graph.node_count, sources, targets, weights - 1)


def links_of(lists: Lists) -> Links:
    """Of the lists of all nodes: each pair once, in order."""
    sources = np.repeat(np.arange(len(lists.counts), dtype=np.int32), lists.counts)
    is_first = sources < lists.targets
    sources = sources[is_first]  # before the other columns take their memory
    return Links(sources, lists.targets[is_first], lists.values[is_first])


class PairWeights(Ragged):
    """A pair stands in the lists of both its nodes, and a list is sorted."""

    def __init__(self) -> None:
        super().__init__()
        self._changes: list[Links] = []

    def fill(self, graph: Graph | None) -> None:
        """Where it is empty. This counts as no change."""
        if graph and graph.edge_count:
            self.replace(np.arange(graph.node_count), Lists(graph.degree, graph.neighbours, graph.weights))

    def at(self, nodes: np.ndarray) -> Links:
        """A row for each pair of each of these, with that node as its source."""
        lists = self.of(nodes)
        return Links(np.repeat(nodes, lists.counts), lists.targets, lists.values)

    def removing(self, nodes: np.ndarray) -> Links:
        """The changes that take away all pairs of these."""
        links = self.at(nodes)
        return links._replace(weights=np.zeros(len(links.weights)))

    def weights(self, sources: np.ndarray, targets: np.ndarray, *, was: bool = False) -> np.ndarray:
        found = np.zeros(len(sources))
        if len(sources) and self.used:
            _look_up(*self.heap(was=was), self.values, sources.astype(np.int64), targets.astype(np.int64), found)
        return found

    def differences(self, graph: Graph | None) -> Links:
        """The changes that lead to a graph of the same nodes, or to none."""
        if not graph or not graph.edge_count:
            links = links_of(self.whole()) if self.entries else NO_LINKS
            return links._replace(weights=np.zeros(len(links.weights)))
        room = (self.entries + len(graph.weights)) // 2 + 1  # only what is used takes memory
        found = Links(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
        return found.take(np.arange(_differences(*self.heap(), self.values, graph, *found)))

    def diff(self, changes: Links, tolerance: float = DRIFT) -> Links:
        """Those that change anything: each pair once and in order, with the lower node first."""
        if not len(changes.weights):
            return NO_LINKS
        low, high = np.minimum(*changes[:2]).astype(np.int64), np.maximum(*changes[:2]).astype(np.int64)
        order = stable_order(keys := low * self.index.count + high)
        last = order[np.append(keys[order[1:]] != keys[order[:-1]], True)]
        links = Links(low[last], high[last], changes.weights[last].astype(np.float64))
        before = self.weights(*links[:2])
        return links.take(np.abs(links.weights - before) > tolerance * np.abs(before))

    def change(self, diff: Links) -> np.ndarray:
        """Take what `diff` has returned. For the ends of those pairs, in order, return the sum of each one's list."""
        if not len(diff.weights):
            return diff.weights
        self._changes.append(diff)
        both = Links.joined([Links(diff.targets, diff.sources, diff.weights), diff])
        sources, targets, weights = both.take(stable_order(both.sources))
        firsts = np.append(np.flatnonzero(np.diff(sources, prepend=-1)), len(sources))
        nodes = sources[firsts[:-1]]
        self.make_room(int(self.counts(nodes).sum()) + len(sources))
        counts, sums = np.zeros(len(nodes), np.int64), np.zeros(len(nodes))
        _merge(*self.heap(), self.values, self.used, nodes, firsts, targets, weights, counts, sums)
        self.appended(nodes, counts)
        return sums

    def changes(self) -> Links:
        """Since the last `commit`."""
        return Links.joined(self._changes)

    def graph(self, strength: np.ndarray | None = None) -> Graph:
        lists = self.whole()
        strength = sum_by(lists.owners, lists.values, len(lists.counts)) if strength is None else strength
        return Graph(offsets_of(lists.counts), lists.targets, lists.values, strength)

    def commit(self) -> None:
        super().commit()
        self._changes = []

    def rollback(self) -> None:
        super().rollback()
        self._changes = []


@kernel
def _look_up(
    starts: np.ndarray,
    counts: np.ndarray,
    heap: np.ndarray,
    values: np.ndarray,
    sources: np.ndarray,
    targets: np.ndarray,
    found: np.ndarray,
) -> None:
    for row in range(len(sources)):
        low, length = starts[sources[row]], np.int64(counts[sources[row]])
        while length > 1:
            half = length >> 1
            low += half * (heap[low + half] <= targets[row])
            length -= half
        if length and heap[low] == targets[row]:
            found[row] = values[low]


@kernel
def _differences(
    starts: np.ndarray,
    counts: np.ndarray,
    heap: np.ndarray,
    values: np.ndarray,
    graph: Graph,
    sources: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
) -> int:
    offsets, neighbours, new_weights, _ = graph
    used, beyond = 0, len(offsets)
    for node in range(len(offsets) - 1):
        old, old_stop, new, new_stop = starts[node], starts[node] + counts[node], offsets[node], offsets[node + 1]
        while old < old_stop or new < new_stop:
            held, read = heap[old] if old < old_stop else beyond, neighbours[new] if new < new_stop else beyond
            before, after = values[old] if held <= read else 0.0, new_weights[new] if read <= held else 0.0
            if min(held, read) > node and abs(after - before) > DRIFT * before:
                sources[used], targets[used], weights[used] = node, min(held, read), after
                used += 1
            old += held <= read
            new += read <= held
    return used


@kernel
def _merge(
    starts: np.ndarray,
    counts: np.ndarray,
    heap: np.ndarray,
    values: np.ndarray,
    used: int,
    nodes: np.ndarray,
    firsts: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    new_counts: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Write each node's list anew from `used` on, with its changes, which are sorted."""
    for row in range(len(nodes)):
        old, new = starts[nodes[row]], firsts[row]
        old_stop = old + counts[nodes[row]]
        while old < old_stop or new < firsts[row + 1]:
            if new < firsts[row + 1] and (old == old_stop or targets[new] <= heap[old]):
                old += old < old_stop and targets[new] == heap[old]
                target, weight = targets[new], weights[new]
                new += 1
            else:
                target, weight = heap[old], values[old]
                old += 1
            if weight != 0:
                heap[used], values[used] = target, weight
                used += 1
                new_counts[row] += 1
                sums[row] += weight
