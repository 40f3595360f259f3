"""Merging: communities with nearly the same members become one."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.kernels import TOLERANCE, kernel


class _Lists(NamedTuple):
    """A cover that can be read from both sides. A slot is one membership, and -1 ends a list."""

    starts: np.ndarray  # node u has the slots from starts[u] to starts[u + 1]
    community: np.ndarray  # by slot; -1 once merged away
    node: np.ndarray  # by slot
    following: np.ndarray  # by slot, the community's next
    first: np.ndarray  # by community
    size: np.ndarray  # by community


def merge_similar(cover: Cover, theta: float) -> Cover:
    """Merge the pair with the highest Jaccard index while it is at least `theta`. The lower number lives on."""
    limit = cover.limit
    lists = _Lists(
        cover.offsets,
        cover.communities.copy(),
        cover.nodes,
        np.empty(len(cover.communities), np.int64),
        np.full(limit, -1),
        cover.sizes(),
    )
    _link(lists)
    shared, nearby = np.zeros(limit, np.int32), np.empty(limit + 1, np.int32)
    heap: list[tuple[float, int]] = []

    def offer(community: int, similarity: float) -> None:
        if similarity > 0 and similarity >= theta * (1 - TOLERANCE):
            heapq.heappush(heap, (-similarity, community))

    for community in np.unique(cover.communities[cover.counts[lists.node] > 1]).tolist():
        offer(community, _most_similar(lists, community, shared, nearby)[0])
    while heap:
        promised, community = heapq.heappop(heap)
        similarity, partner = _most_similar(lists, community, shared, nearby)
        if similarity >= -promised:
            community, guest = sorted((community, partner))
            _merge(lists, community, guest)
            similarity, _ = _most_similar(lists, community, shared, nearby)
        offer(community, similarity)

    kept = lists.community >= 0
    return cover_from_pairs(len(cover.offsets) - 1, lists.node[kept], lists.community[kept])


@kernel
def _link(lists: _Lists) -> None:
    """Chain each community's slots."""
    _, community, _, following, first, _ = lists
    for slot in range(len(community) - 1, -1, -1):
        following[slot] = first[community[slot]]
        first[community[slot]] = slot


@kernel
def _most_similar(lists: _Lists, own: int, shared: np.ndarray, nearby: np.ndarray) -> tuple[float, int]:
    """The highest similarity e = |C ∩ D| / |C or D| (section 1.1, item 5), and the D that has it."""
    starts, community, node, following, first, size = lists
    found = 0
    slot = first[own]
    while slot >= 0:
        for beside in range(starts[node[slot]], starts[node[slot] + 1]):
            other = community[beside]
            if other >= 0 and other != own:
                nearby[found] = other
                found += shared[other] == 0
                shared[other] += 1
        slot = following[slot]
    highest, partner = 0.0, -1
    for index in range(found):
        other = nearby[index]
        similarity = shared[other] / (size[own] + size[other] - shared[other])
        shared[other] = 0
        if similarity > highest or (similarity == highest and other < partner):
            highest, partner = similarity, other
    return highest, partner


@kernel
def _merge(lists: _Lists, host: int, guest: int) -> None:
    """Section 1.3.2: the host takes the guest's members."""
    starts, community, node, following, first, size = lists
    while first[guest] >= 0:
        slot = first[guest]
        first[guest] = following[slot]
        is_new = True
        for beside in range(starts[node[slot]], starts[node[slot] + 1]):
            is_new &= community[beside] != host
        community[slot] = host if is_new else -1
        if is_new:
            following[slot] = first[host]
            first[host] = slot
            size[host] += 1
