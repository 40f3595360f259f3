"""`min_size`: a community that is too small joins the neighbour that gains most by it. An addition to the papers.

Only the rows of the small communities' members are read, so a region of a larger graph serves if those are loaded.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.least_size.trading import traded
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, span
from graphdb_comm.core.kernels import TOLERANCE, kernel, offsets_of
from graphdb_comm.core.ordering import stable_order

__all__ = ["Region", "join_small", "traded", "with_least_size"]


class Region(NamedTuple):
    """What a part of a graph does not show. The arrays are by community number."""

    may_go: np.ndarray  # all its members are loaded
    size_outside: np.ndarray
    volume_outside: np.ndarray
    total_volume: float


def with_least_size(graph: Graph, against: Graph | None, cover: Cover, least: int, most: int | None = None) -> Cover:
    """Of a whole graph. Where nothing changes, the cover that was given comes back."""
    count = cover.limit
    whole = Region(np.ones(count, np.bool_), np.zeros(count, np.int64), np.zeros(count), graph.volume)
    cover = join_small(graph, against, cover, whole, least, most)
    return cover if most is None else traded(graph, cover, whole.may_go, least, most)


def join_small(
    graph: Graph, against: Graph | None, cover: Cover, region: Region, least: int, most: int | None
) -> Cover:
    """From the smallest up, until each has `least` members or no neighbour that would stay within `most`.

    A host keeps its number.
    """
    count, nodes = len(region.may_go), graph.node_count
    against = against or Graph(np.zeros(nodes + 1, np.int64), graph.neighbours[:0], np.zeros(0), np.zeros(nodes))
    while True:
        sizes = cover.sizes(count) + region.size_outside
        small = np.flatnonzero(region.may_go & (sizes > 0) & (sizes < least))
        if not len(small):
            return cover
        volumes, host = cover.volumes(graph.strength, count) + region.volume_outside, np.arange(count)
        members = offsets_of(cover.sizes(count)), cover.nodes[stable_order(cover.communities)]
        order = small[np.argsort(sizes[small], kind="stable")]
        _join(graph, against, cover, members, order, sizes, volumes, host, region.total_volume, most or 2**62)
        if (host[small] == small).all():
            return cover
        cover = cover.merged(host)


@kernel
def _join(
    graph: Graph,
    against: Graph,
    cover: Cover,
    members: tuple[np.ndarray, np.ndarray],
    order: np.ndarray,
    sizes: np.ndarray,
    volumes: np.ndarray,
    host: np.ndarray,
    total_volume: float,
    most: int,
) -> None:
    """One round, in which a community C that has taken in no other joins the neighbour D with the highest

    gain(D) = w(C, D) - the negative weight between them - vol(C) · vol(D) / W
    """
    (slots, held), (starts, nodes), count = cover, members, len(host)
    pull, shared, shared_volume = np.zeros(count), np.zeros(count, np.int64), np.zeros(count)
    nearby, met_by, last_member = np.zeros(count, np.int64), np.full(count, -1), np.full(count, -1)
    has_grown = np.zeros(count, np.bool_)
    for small in order:
        if has_grown[small]:
            continue
        found = 0
        for index in range(starts[small], starts[small + 1]):
            node = natural(nodes[index])
            for at in span(graph.offsets[node], graph.offsets[node + 1]):
                other = natural(graph.neighbours[at])
                for slot in span(slots[other], slots[other + 1]):
                    near = host[held[slot]]
                    if met_by[near] != small:
                        met_by[near], nearby[found], pull[near], shared[near], shared_volume[near] = (
                            small,
                            near,
                            0,
                            0,
                            0,
                        )
                        found += 1
                    pull[near] += graph.weights[at] / (slots[other + 1] - slots[other])
        for index in range(starts[small], starts[small + 1]):
            node = natural(nodes[index])
            for slot in span(slots[node], slots[node + 1]):
                near = host[held[slot]]
                if last_member[near] != index:
                    last_member[near] = index
                    shared[near] += 1
                    shared_volume[near] += graph.strength[node]
            for at in span(against.offsets[node], against.offsets[node + 1]):
                other = natural(against.neighbours[at])
                if slots[other] < slots[other + 1]:
                    pull[host[held[slots[other]]]] -= against.weights[at]
        best, to_beat = small, -np.inf
        for index in range(found):
            near = nearby[index]
            gain = pull[near] - volumes[small] * (volumes[near] / total_volume)
            if near != small and gain > to_beat and sizes[near] + sizes[small] - shared[near] <= most:
                best, to_beat = near, gain + TOLERANCE * volumes[small]
        if best != small:
            host[small], has_grown[best] = best, True
            sizes[best] += sizes[small] - shared[best]
            volumes[best] += volumes[small] - shared_volume[best]
