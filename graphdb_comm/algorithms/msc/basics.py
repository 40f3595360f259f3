"""Basic communities: each marked link with the common neighbours that lean its way."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.msc.leaning import Leaning
from graphdb_comm.algorithms.msc.marking import shared_neighbours
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, pack, prefetch, span, subroutine
from graphdb_comm.core.kernels import kernel, offsets_of, over_ranges
from graphdb_comm.core.ordering import stable_order

AHEAD = 8  # how many turns before its use a row is prefetched

# All basics together can take many times the graph's memory. Past this many members they are made in batches.
MOST_AT_ONCE = 2**24
BATCH_MEMBERS_PER_EDGE = 0.5


class Basics(NamedTuple):
    """Basic b is `members[starts[b] : starts[b] + sizes[b]]`, sorted."""

    starts: np.ndarray
    sizes: np.ndarray
    members: np.ndarray


def basic_communities(graph: Graph, leaning: Leaning, nodes: np.ndarray, others: np.ndarray) -> Iterator[Basics]:
    """The distinct basics of the marked links, largest first, then by members. The links come sorted by node."""
    is_small = len(nodes) * graph.node_count <= MOST_AT_ONCE
    if is_small or len(blocks := _cuts(_room(graph, nodes, others), MOST_AT_ONCE)) <= 1:
        yield _ordered(graph, _gathered(graph, leaning, nodes, others))
        return
    # A batch is a range of sizes, which keeps both the order and the duplicates together.
    sizes = np.concatenate([_gathered(graph, leaning, nodes[block], others[block]).sizes for block in blocks])
    links_of_size = np.bincount(sizes)
    members_of_size = links_of_size * np.arange(len(links_of_size))
    batch_members = max(MOST_AT_ONCE / 4, BATCH_MEMBERS_PER_EDGE * graph.edge_count)
    for batch in reversed(_cuts(offsets_of(members_of_size), batch_members)):
        links = (sizes >= batch.start) & (sizes < batch.stop)
        yield _ordered(graph, _gathered(graph, leaning, nodes[links], others[links]))


def _cuts(offsets: np.ndarray, step: float) -> list[slice]:
    """Consecutive ranges of rows that hold about `step` entries each."""
    firsts = np.unique(np.searchsorted(offsets[:-1], np.arange(0, offsets[-1], step), "right") - 1)
    return [slice(*ends) for ends in pairwise([*firsts.tolist(), len(offsets) - 1])]


def _room(graph: Graph, nodes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Offsets that leave each link's basic all the members that it could have."""
    degree = graph.degree.astype(np.int32)
    return offsets_of(np.minimum(degree[nodes], degree[others]) + 1)


def _ordered(graph: Graph, basics: Basics) -> Basics:
    starts, sizes, members = basics
    order = stable_order((sizes.max(initial=0) - sizes) * np.int64(graph.node_count) + members[starts])
    starts, sizes = starts[order], sizes[order]
    kept = _sort_ties(Basics(starts, sizes, members))
    return Basics(starts[:kept], sizes[:kept], members)


def _gathered(graph: Graph, leaning: Leaning, nodes: np.ndarray, others: np.ndarray) -> Basics:
    room, leans_nowhere, widest = _room(graph, nodes, others), leaning.degree == 0, int(graph.degree.max(initial=0))
    # Each range of links packs its basics from its own place on, so the pages that it leaves are never touched.
    basics = Basics(np.empty(len(nodes), np.int64), np.empty(len(nodes), np.int32), np.empty(room[-1] + 1, np.int32))
    over_ranges(
        lambda first, stop: _gather(
            graph, leaning.back, leans_nowhere, nodes, others, basics, widest, room[first], first, stop
        ),
        room,
    )
    return basics


@kernel
def _gather(
    graph: Graph,
    back: np.ndarray,
    leans_nowhere: np.ndarray,
    nodes: np.ndarray,
    others: np.ndarray,
    basics: Basics,
    widest: int,
    used: int,
    first: int,
    stop: int,
) -> None:
    """Eq. 6: the basic community of (u, v) is u, v and N(u) ∩ N(v).

    Unlike there, a common neighbour must lean to u or v, or lean nowhere.
    """
    offsets, neighbours, _, _ = graph
    starts, sizes, members = basics
    in_row = np.zeros(len(leans_nowhere), np.bool_)
    joins = np.zeros(len(leans_nowhere), np.bool_)
    found = np.zeros(widest + 1, np.int64)
    for link in range(first, stop):
        prefetch(offsets, natural(others[min(link + 2 * AHEAD, stop - 1)]))
        soon = offsets[others[min(link + AHEAD, stop - 1)]]
        prefetch(neighbours, soon)
        prefetch(neighbours, soon + 16)
        prefetch(back, soon)
        node, other = natural(nodes[link]), natural(others[link])
        if link == first or nodes[link - 1] != node:
            for at in span(offsets[node], offsets[node + 1]):
                in_row[natural(neighbours[at])] = True
                joins[natural(neighbours[at])] = back[at] | leans_nowhere[natural(neighbours[at])]
        count = shared_neighbours(offsets, neighbours, node, other, in_row, found)
        for index in span(0, count):
            third = natural(neighbours[natural(found[index])])
            found[index] = third | -np.int64(not (joins[third] | back[natural(found[index])]))
        # The two ends go in among the sorted common neighbours by counting, since a branch here is unpredictable.
        low, high = min(node, other), max(node, other)
        starts[link] = before_low = before_high = used
        for index in span(0, pack(found, 0, count)):
            third = found[index]
            members[natural(used + (third > low) + (third > high))] = third
            used += 1
            before_low += third < low
            before_high += third < high
        members[before_low], members[before_high + 1] = low, high
        used += 2
        sizes[link] = used - starts[link]
        if link + 1 < stop and nodes[link + 1] != node:
            for at in span(offsets[node], offsets[node + 1]):
                in_row[natural(neighbours[at])] = False


@kernel
def _sort_ties(basics: Basics) -> int:
    """Algorithm 2, step 1: drop the duplicates, and return how many basics are left.

    Each run of one size and first member is shell-sorted.
    """
    starts, sizes, members = basics
    kept = first = 0
    while first < len(starts):
        size, stop = sizes[first], first
        while stop < len(starts) and sizes[stop] == size and members[starts[stop]] == members[starts[first]]:
            prefetch(members, starts[min(stop + 2 * AHEAD, len(starts) - 1)])
            stop += 1
        gap = stop - first
        while gap > 1:
            gap = 1 if gap < 8 else (gap * 5 // 11) | 1
            for index in range(first + gap, stop):
                start, place = starts[index], index
                while place - gap >= first and _compare(members, starts[place - gap], start, size) > 0:
                    starts[place] = starts[place - gap]
                    place -= gap
                starts[place] = start
        for index in range(first, stop):
            if index == first or _compare(members, starts[kept - 1], starts[index], size) != 0:
                starts[kept], sizes[kept] = starts[index], size
                kept += 1
        first = stop
    return kept


@subroutine
def _compare(members: np.ndarray, left: int, right: int, size: int) -> int:
    for index in range(1, size):
        if members[left + index] != members[right + index]:
            return members[left + index] - members[right + index]
    return 0
