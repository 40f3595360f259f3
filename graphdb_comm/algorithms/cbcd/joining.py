"""Joining: each node goes to the community that its neighbours are most tied to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, span
from graphdb_comm.core.kernels import TOLERANCE, kernel

MOST_ROUNDS = 30
# A hub with neighbours in more communities than this says little about any one of them, and every neighbour would
# have to read them all. It gets no tally.
WIDEST_SUMMARY = 256
# A runner-up with this share of the best score can win through a change of sizes alone, with no move nearby.
CONTESTED_SHARE = 0.8
MOST_HEARD = 512  # neighbours, evenly spread, whose tallies a live update reads for one node
_UNBUILT, _TOO_WIDE = -1, -2


class Tallies(NamedTuple):
    """How many neighbours each node has in each community. A node's entries start where its row does."""

    width: np.ndarray
    entries: np.ndarray  # a row is a community and its support


class Joining:
    """Labels that are being settled. Tallies are built when first read, so a small change stays cheap."""

    def __init__(
        self,
        graph: Graph,
        labels: np.ndarray,
        sizes: np.ndarray,
        fixed: np.ndarray,
        loaded: np.ndarray | None = None,
        wanted: np.ndarray | None = None,
    ) -> None:
        nodes = graph.node_count
        self.graph = graph
        self.labels = labels.astype(np.int32)
        self.next_number = len(sizes)
        self.sizes = np.zeros(len(sizes) + nodes, np.int64)
        self.sizes[: len(sizes)] = sizes
        self.fixed = fixed & (labels >= 0)
        self.loaded = np.ones(nodes, np.bool_) if loaded is None else loaded
        self.wanted = np.zeros(nodes, np.bool_) if wanted is None else wanted
        self.tallies = Tallies(np.full(nodes, _UNBUILT, np.int32), np.empty((len(graph.neighbours), 2), np.int32))
        self.contested = np.zeros(nodes, np.bool_)

    def release(self, nodes: np.ndarray) -> None:
        """Take nodes out of their communities. Tallies are not updated, so this comes before any visit."""
        held = self.labels[nodes]
        np.subtract.at(self.sizes, held[held >= 0], 1)
        self.labels[nodes] = -1

    def settle(self, order: np.ndarray) -> None:
        """Visit the nodes in rounds until none moves. Later rounds skip those whose choice cannot be in doubt."""
        nodes = order
        for _ in range(MOST_ROUNDS):
            before = self.labels.copy()
            self.visit(nodes)
            near = self.labels != before
            if not near.any():
                return
            for _hop in range(2):
                near[self.graph.neighbours_of(np.flatnonzero(near))] = True
            nodes = order[(near | self.contested)[order]]

    def visit(self, nodes: np.ndarray, *, live: bool = False) -> None:
        """Move each node to its best community.

        A move queues the neighbours that have no community yet or, in a `live` update, all of them.
        """
        state = self.labels, self.sizes, self.contested, self.fixed, self.loaded, self.wanted
        self.next_number = _visit(self.graph, self.tallies, *state, nodes, self.next_number, live)


@kernel
def _visit(
    graph: Graph,
    tallies: Tallies,
    labels: np.ndarray,
    sizes: np.ndarray,
    contested: np.ndarray,
    fixed: np.ndarray,
    loaded: np.ndarray,
    wanted: np.ndarray,
    nodes: np.ndarray,
    next_number: int,
    live: bool,
) -> int:
    """Move each node u to the C with the highest sim(u, C) = Σ √(sup(C, v) / |C|) / d(u) over v in N(u) (eq. 5).

    sup(C, v) = |N(v) ∩ C| (eq. 3) is tallied (the summary of eq. 4). d(u) is the same for every C, and left out.

    Return the next free community number. It is one function, since a call a link costs more than the work.
    """
    offsets, neighbours, _, _ = graph
    width, entries = tallies
    support = np.zeros(len(sizes), np.int32)
    queue = np.empty(len(labels), np.int32)
    queued = np.zeros(len(labels), np.bool_)
    visits = np.zeros(len(labels), np.int32)
    tie = np.zeros(len(sizes), np.float64)
    nearby = np.empty(len(sizes) + 1, np.int32)
    head = waiting = swept = 0
    for node in nodes:
        queue[waiting] = node
        queued[node] = True
        waiting += 1

    while waiting or swept < len(nodes):
        if waiting:
            node = queue[head]
            head = head + 1 if head + 1 < len(queue) else 0
            waiting -= 1
            queued[node] = False
            if fixed[node] and offsets[node + 1] > offsets[node]:
                continue
            if not loaded[node]:
                wanted[node] = True
                continue
            visits[node] += labels[node] >= 0

            found = 0
            stride = (offsets[node + 1] - offsets[node] - 1) // MOST_HEARD + 1 if live else 1
            asked = range(offsets[node], offsets[node + 1], max(stride, 1))
            for at in asked:
                other = natural(neighbours[at])
                prefetch(entries, 2 * offsets[other])
                if width[other] == _UNBUILT:
                    wanted[other] |= not loaded[other]
                    first = stop = offsets[other]
                    for far in range(first, offsets[other + 1]):
                        label = labels[neighbours[far]]
                        if label >= 0:
                            entries[stop, 0] = label
                            stop += support[label] == 0
                            support[label] += 1
                    for entry in range(first, stop):
                        entries[entry, 1] = support[entries[entry, 0]]
                        support[entries[entry, 0]] = 0
                    width[other] = stop - first if stop - first <= WIDEST_SUMMARY else _TOO_WIDE
            for at in asked:
                other = natural(neighbours[at])
                for entry in span(offsets[other], offsets[other] + max(width[other], 0)):
                    label = natural(entries[entry, 0])
                    nearby[natural(found)] = label
                    found += tie[label] == 0
                    tie[label] += np.sqrt(entries[entry, 1])

            best = labels[node]
            best_score = tie[best] / np.sqrt(max(sizes[best], 1)) if best >= 0 else 0.0
            highest = runner_up = 0.0
            for index in range(found):
                rival = nearby[index]
                score = tie[rival] / np.sqrt(max(sizes[rival], 1))
                tie[rival] = 0.0
                highest, runner_up = max(highest, score), max(runner_up, min(highest, score))
                if score > best_score * (1 + TOLERANCE) or (
                    score >= best_score * (1 - TOLERANCE) and best != labels[node] and rival < best
                ):
                    best, best_score = rival, score
            contested[node] = runner_up > CONTESTED_SHARE * highest
            # With no support anywhere, as for the first ray of a star, a node follows a neighbour.
            for at in range(offsets[node], offsets[node + 1]):
                if best >= 0:
                    break
                best = labels[neighbours[at]]
        else:
            # Whatever is still unplaced lies in a component that no community reaches.
            node = nodes[swept]
            swept += 1
            if labels[node] >= 0 or not loaded[node] or offsets[node + 1] == offsets[node]:
                continue
            best = next_number
            next_number += 1

        left = labels[node]
        if best == left:
            continue
        labels[node] = best
        sizes[best] += 1
        if left >= 0:
            sizes[left] -= 1
        for at in range(offsets[node], offsets[node + 1]):
            other = natural(neighbours[at])
            if width[other] >= 0 and loaded[other]:  # any other has no row to hold a tally
                first = stop = offsets[other]
                is_new = True
                for entry in range(first, first + width[other]):
                    label = entries[entry, 0]
                    entries[stop, 0], entries[stop, 1] = label, entries[entry, 1] + (label == best) - (label == left)
                    stop += entries[stop, 1] > 0
                    is_new &= label != best
                if is_new:
                    entries[stop, 0], entries[stop, 1] = best, 1
                    stop += 1
                width[other] = stop - first if stop - first <= WIDEST_SUMMARY else _TOO_WIDE
            if not queued[other] and (labels[other] < 0 or (live and visits[other] < MOST_ROUNDS)):
                queued[other] = True
                queue[(head + waiting) % len(queue)] = other
                waiting += 1
    return next_number
