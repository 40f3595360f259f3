"""Communities as flat arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import kernel, offsets_of, sum_by

SCORE_DECIMALS = 6


class Cover(NamedTuple):
    """Each node's communities in CSR form, the primary one first. Communities are small numbers from 0, with gaps."""

    offsets: np.ndarray  # int64, a node and one more
    communities: np.ndarray  # int32

    @property
    def counts(self) -> np.ndarray:
        """How many communities each node is in."""
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def nodes(self) -> np.ndarray:
        """The node of each membership."""
        return np.bincount(self.offsets[1:], minlength=1)[:-1].cumsum()  # several times faster than np.repeat

    @property
    def limit(self) -> int:
        """One more than the highest community number."""
        return int(self.communities.max(initial=-1)) + 1

    def sizes(self, limit: int = 0) -> np.ndarray:
        return np.bincount(self.communities, minlength=limit)

    def volumes(self, strength: np.ndarray, limit: int = 0) -> np.ndarray:
        return sum_by(self.communities, strength[self.nodes], limit)

    def primary(self) -> np.ndarray:
        """Each node's primary community, or -1."""
        labels = np.full(len(self.offsets) - 1, -1, np.int32)
        placed = self.counts > 0
        labels[placed] = self.communities[self.offsets[:-1][placed]]
        return labels

    def relabelled(self, new_number: np.ndarray) -> Cover:
        return Cover(self.offsets, new_number[self.communities].astype(np.int32))

    def merged(self, host: np.ndarray) -> Cover:
        """Each community c becomes `host[c]`. A node that would be in a host twice keeps the earlier place."""
        return Cover(*_merged(self, host.astype(np.int32), np.zeros(host.max(initial=-1) + 1, np.int64)))

    def slots_in(self, other: Cover) -> np.ndarray:
        """For each membership, where the same one stands in another cover of these nodes, or -1."""
        return _slots_in(self, other)

    def by_size(self) -> Cover:
        """The same communities, numbered without gaps: the largest first, then by their lowest member."""
        return self.relabelled(self.size_ranks())

    def size_ranks(self) -> np.ndarray:
        """The number that `by_size` gives each community."""
        sizes = self.sizes()
        first_seen = np.full(len(sizes), len(self.communities))
        np.minimum.at(first_seen, self.communities, np.arange(len(self.communities)))
        return np.argsort(np.lexsort((first_seen, -sizes)))


def cover_from_pairs(node_count: int, nodes: np.ndarray, communities: np.ndarray) -> Cover:
    """A node's communities keep the order in which they are given."""
    order = np.argsort(nodes, kind="stable")
    return Cover(offsets_of(np.bincount(nodes, minlength=node_count)), communities[order].astype(np.int32))


def cover_from_labels(labels: np.ndarray) -> Cover:
    """One community a node, or none where the label is -1."""
    return Cover(offsets_of(labels >= 0), labels[labels >= 0].astype(np.int32))


def membership_scores(graph: Graph, cover: Cover) -> np.ndarray:
    """For each membership, the share of the node's strength that goes into it and into none listed before it."""
    # The nudge keeps a share such as 1/128 from rounding up or down by the last bit of a sum.
    return np.round(_explained_shares(graph, cover, cover.limit) + 1e-11, SCORE_DECIMALS)


def owners(cover: Cover, memberships: np.ndarray) -> np.ndarray:
    """Flags the nodes that have any of the flagged memberships."""
    flags = np.zeros(len(cover.offsets) - 1, np.bool_)
    flags[np.searchsorted(cover.offsets, np.flatnonzero(memberships), "right") - 1] = True
    return flags


def differing(cover: Cover, other: Cover) -> np.ndarray:
    """Flags the nodes that are in other communities."""
    return (cover.counts != other.counts) | owners(cover, cover.slots_in(other) < 0)


@kernel
def _slots_in(cover: Cover, other: Cover) -> np.ndarray:
    slots = np.zeros(len(cover.communities), np.int64)
    for node in range(len(cover.offsets) - 1):
        for slot in range(cover.offsets[node], cover.offsets[node + 1]):
            slots[slot] = -1
            for there in range(other.offsets[node], other.offsets[node + 1]):
                if other.communities[there] == cover.communities[slot]:
                    slots[slot] = there
    return slots


@kernel
def _explained_shares(graph: Graph, cover: Cover, limit: int) -> np.ndarray:
    offsets, neighbours, weights, strength = graph
    starts, communities = cover
    nowhere = len(communities)
    shares = np.zeros(nowhere + 1, np.float64)
    slot_of = np.empty(limit, np.int64)
    slot_of[:] = nowhere
    for node in range(len(strength)):
        for slot in range(starts[node], starts[node + 1]):
            slot_of[communities[slot]] = slot
        for at in range(offsets[node], offsets[node + 1]):
            earliest = nowhere
            for slot in range(starts[neighbours[at]], starts[neighbours[at] + 1]):
                earliest = min(earliest, slot_of[communities[slot]])
            shares[earliest] += weights[at] / strength[node]
        for slot in range(starts[node], starts[node + 1]):
            slot_of[communities[slot]] = nowhere
    return shares[:nowhere]


@kernel
def _merged(cover: Cover, host: np.ndarray, listed_until: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    starts, communities = cover
    offsets = np.zeros(len(starts), np.int64)
    held = np.zeros(len(communities), np.int32)
    used = 0
    for node in range(len(starts) - 1):
        for slot in range(starts[node], starts[node + 1]):
            community = host[communities[slot]]
            if listed_until[community] <= node:
                listed_until[community] = node + 1
                held[used] = community
                used += 1
        offsets[node + 1] = used
    return offsets, held[:used]
