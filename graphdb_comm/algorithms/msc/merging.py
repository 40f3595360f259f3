"""Merging: each basic community joins the one community that holds most of it, or starts its own."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.calibration.mutable_cover import MOST_COMMUNITIES
from graphdb_comm.algorithms.msc.basics import AHEAD, Basics
from graphdb_comm.algorithms.msc.leaning import Leaning
from graphdb_comm.algorithms.msc.marking import SEARCH_RATIO
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph, find_link
from graphdb_comm.core.indexing import natural, pack, prefetch, span
from graphdb_comm.core.kernels import TOLERANCE, kernel, offsets_of, positions_in

LEAST_EXCESS = 0.5


@kernel
def lean_along_marks(graph: Graph, leaning: Leaning, nodes: np.ndarray, positions: np.ndarray) -> None:
    """Let a node that leans nowhere lean to the other ends of its marked links: s in place of θ, as after eq. 7."""
    offsets, neighbours, _, _ = graph
    lean_count, along, _ = leaning
    for link in range(len(nodes)):
        prefetch(offsets, natural(neighbours[positions[min(link + 2 * AHEAD, len(nodes) - 1)]]))
        prefetch(neighbours, offsets[natural(neighbours[positions[min(link + AHEAD, len(nodes) - 1)]])])
        node, other = natural(nodes[link]), natural(neighbours[positions[link]])
        if lean_count[node] == 0:
            along[positions[link]] = True
        if lean_count[other] == 0:
            along[find_link(offsets, neighbours, other, node)] = True


class _Merged(NamedTuple):
    """Node u's communities stand at `held[start[u] : start[u] + count[u]]`. A list that is full moves to a block of
    twice the size, and leaves its first two at `held[2 * u]`."""

    start: np.ndarray
    count: np.ndarray  # type: ignore[assignment]
    held: np.ndarray
    volume: np.ndarray  # by community, as is the scratch space
    shared: np.ndarray
    nearby: np.ndarray


def merge_basics(graph: Graph, along: np.ndarray, batches: Iterable[Basics], total_volume: float) -> Cover:
    """The merged communities, numbered in the order in which they started."""
    nodes = graph.node_count
    start, count, held = np.arange(0, 2 * nodes, 2), np.zeros(nodes, np.int32), np.full(2 * nodes, -1, np.int32)
    volume = np.zeros(0)
    communities, used, memberships = 0, len(held), 0
    for basics in batches:
        # Room for the worst case. Pages that nothing reaches are never touched.
        memberships += int(basics.sizes.sum())
        held = _extended(held[:used], 2 * nodes + min(4 * memberships, 2 * MOST_COMMUNITIES * nodes))
        volume = _extended(volume[:communities], communities + len(basics.sizes))
        merged = _Merged(start, count, held, volume, np.zeros(len(volume), np.int32), np.empty_like(held))
        communities, used = _merge(graph, along, basics, total_volume, merged, communities, used)
        del basics, merged  # before the next batch is made
    return Cover(offsets_of(count), held[positions_in(start, count)])


def _extended(values: np.ndarray, length: int) -> np.ndarray:
    extended = np.zeros(length, values.dtype)
    extended[: len(values)] = values
    return extended


@kernel
def _merge(
    graph: Graph, along: np.ndarray, basics: Basics, total_volume: float, merged: _Merged, communities: int, used: int
) -> tuple[int, int]:
    """Definition 4: basic B may join C if at most one node of B outside C leans to no node of B ∩ C (eq. 7).

    An addition: it tries the Cs by falling excess = |B ∩ C| / |B| - vol(C) / W, which must reach a half unless
    only rays are outside C.

    Take and return how many communities have started, and how much of `held` is in use.
    """
    offsets, neighbours, _, strength = graph
    starts, sizes, members = basics
    start, count, held, volume, shared, nearby = merged
    in_both = np.zeros(len(strength), np.bool_)
    last_placed = 0

    for basic in range(len(sizes)):
        soon = starts[min(basic + AHEAD, len(sizes) - 1)]
        prefetch(members, soon)
        prefetch(members, soon + 15)
        following = min(basic + 2, len(sizes) - 1)
        for index in span(starts[following], starts[following] + sizes[following]):
            node = natural(members[index])
            prefetch(held, 2 * node)
            if basic - last_placed < 2:  # while basics are being placed, and not just passed over
                prefetch(start, node)
                prefetch(count, node)
                prefetch(offsets, node)
                prefetch(strength, node)
        size, first = sizes[basic], starts[basic]
        stop = first + size

        # Most basics lie wholly in a community that is too small for any other to beat, and change nothing.
        one, two = held[2 * members[first]], held[2 * members[first] + 1]
        in_one, in_two = one >= 0, two >= 0
        for index in span(first + 1, stop):
            node = natural(members[index])
            left, right = held[2 * node], held[2 * node + 1]
            in_one &= (left == one) | (right == one)
            in_two &= (left == two) | (right == two)
        if (in_one or in_two) and volume[one if in_one else two] / total_volume < 1 / size - 2 * TOLERANCE:
            continue

        found, rays, last_placed = 0, 0, basic
        for index in range(first, stop):
            node = natural(members[index])
            rays += offsets[node + 1] - offsets[node] == 1
            for slot in span(start[node], start[node] + count[node]):
                community = natural(held[slot])
                nearby[natural(found)] = community | -np.int64(shared[community] != 0)
                shared[community] += 1
                found += 1
        found = pack(nearby, 0, found)

        host = -1
        while host < 0:
            best, best_excess = -1, -np.inf
            for index in span(0, found):
                community = natural(nearby[index])
                if shared[community] < max(min((LEAST_EXCESS - TOLERANCE) * size, size - rays), 1):
                    continue
                excess = shared[community] / size - volume[community] / total_volume
                if excess < LEAST_EXCESS - TOLERANCE and shared[community] + rays < size:
                    continue
                if excess > best_excess + TOLERANCE or (excess >= best_excess - TOLERANCE and community < best):
                    best, best_excess = community, excess
            if best < 0:
                break
            if shared[best] == size:
                host = best
                break

            only_rays = True
            for index in range(first, stop):
                node, is_in = natural(members[index]), False
                for slot in span(start[node], start[node] + count[node]):
                    is_in |= held[slot] == best
                in_both[node] = is_in
                only_rays &= is_in or offsets[node + 1] - offsets[node] == 1
            # One node may lean to none of the shared part, so a lone newcomer needs no look.
            aloof = 0
            for index in range(first, stop if size - shared[best] > 1 else first):
                node = natural(members[index])
                if in_both[node]:
                    continue
                leans = False
                if offsets[node + 1] - offsets[node] <= SEARCH_RATIO * size:
                    for at in span(offsets[node], offsets[node + 1]):
                        leans |= along[at] & in_both[natural(neighbours[at])]
                else:
                    for inner in range(first, stop):
                        if in_both[members[inner]] and not leans:
                            at = find_link(offsets, neighbours, node, natural(members[inner]))
                            leans = at >= 0 and along[at]
                aloof += not leans
                if aloof > 1:
                    break
            for index in range(first, stop):
                in_both[natural(members[index])] = False
            if aloof <= 1 and (only_rays or best_excess >= LEAST_EXCESS - TOLERANCE):
                host = best
            else:
                shared[best] = 0

        if host < 0:
            host = communities
            communities += 1
        for index in range(first, stop if shared[host] < size else first):
            node = natural(members[index])
            is_new = count[node] < MOST_COMMUNITIES
            for slot in span(start[node], start[node] + count[node]):
                is_new &= held[slot] != host
            if is_new:
                if count[node] > 1 and count[node] & (count[node] - 1) == 0:
                    for slot in range(count[node]):
                        held[used + slot] = held[start[node] + slot]
                    start[node] = used
                    used += 2 * count[node]
                held[start[node] + count[node]] = host
                count[node] += 1
                volume[host] += strength[node]
        for index in span(0, found):
            shared[natural(nearby[index])] = 0
    return communities, used
