"""Pairing: which linked communities merge next, by the weight between them per product of their volumes."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, span
from graphdb_comm.core.kernels import TOLERANCE, kernel, offsets_of, over_ranges
from graphdb_comm.core.ordering import rising, stable_order

# Earlier merges of a round make a pair's sides larger. It still merges up to this many times the round's top cost.
COST_SLACK = 4 / 3


class Pairs(NamedTuple):
    """By community, its closest partner. In all weights, a node in j communities counts 1/j in each."""

    partner: np.ndarray  # -1 if it has none or is not eligible
    between: np.ndarray
    inside: np.ndarray
    volume: np.ndarray
    touches: np.ndarray  # whether the two have more in common than single nodes that they share


def closest_pairs(graph: Graph, cover: Cover, eligible: np.ndarray, *, per_volume: bool = True) -> Pairs:
    """Each eligible community's partner: the one that takes most of its weight, by default per that one's volume."""
    limit = len(eligible)
    volume = cover.volumes(graph.strength / np.maximum(cover.counts, 1), limit)
    pairs = Pairs(np.full(limit, -1), np.zeros(limit), np.zeros(limit), volume, np.zeros(limit, np.bool_))
    divisor = volume if per_volume else np.ones(limit)
    member_offsets = offsets_of(cover.sizes(limit))
    members = cover.nodes[stable_order(cover.communities)]
    find = partial(_find_partners, graph, cover, member_offsets, members, divisor, eligible, pairs)
    over_ranges(find, member_offsets)
    return pairs


def next_hosts(pairs: Pairs, total: float, counted: np.ndarray, merges: int) -> np.ndarray:
    """For each community, the one that it is part of once the densest of these pairs have merged.

    At most `merges` pairs of counted communities merge. A pair keeps the number of its side with more volume.
    Once no pair is denser than chance, those that lose the least EQ go first. By density alone, one community would
    swallow a large graph and leave only loosely tied slivers beside it.
    """
    partner, between, _, volume, _ = pairs
    host = np.arange(len(partner))
    paired = np.flatnonzero(partner >= 0)
    if not len(paired):
        return host
    weight = between[paired]
    expected = volume[paired] / total * volume[partner[paired]]
    above_chance = weight >= expected * (1 - TOLERANCE)
    by_density = bool(above_chance.any())
    cost = np.zeros(len(partner))
    cost[paired] = expected / weight if by_density else expected - weight
    order = rising(paired[above_chance] if by_density else paired, cost)
    # Two communities that name each other stand in the order twice.
    order = order[: np.searchsorted(np.cumsum(counted[order]), 2 * merges - 1) + 1]
    most_expected = COST_SLACK * cost[order[-1]] * between if by_density else COST_SLACK * cost[order[-1]] + between
    _join(order, partner, most_expected * (1 + TOLERANCE), volume.copy(), total, counted, merges, host)
    return host


@kernel
def _find_partners(
    graph: Graph,
    cover: Cover,
    member_offsets: np.ndarray,
    members: np.ndarray,
    divisor: np.ndarray,
    eligible: np.ndarray,
    pairs: Pairs,
    first: int,
    stop: int,
) -> None:
    """For each C, the D with the highest w(C, D) / divisor(D). An addition.

    w(C, D) = Σ w(u, v) / (k(u) · k(v)) over u in C and v in D, where k counts a node's communities.
    """
    offsets, neighbours, weights, _ = graph
    starts, communities = cover
    partner, between, inside, volume, touches = pairs
    toward = np.zeros(len(volume), np.float64)
    also_in = np.zeros(len(volume), np.bool_)
    touched = np.zeros(len(volume), np.bool_)
    nearby = np.zeros(len(volume) + 1, np.int32)
    for community in range(first, stop):
        if not eligible[community]:
            continue
        found, within = 0, 0.0
        for index in range(member_offsets[community], member_offsets[community + 1]):
            node = natural(members[index])
            own_count = starts[node + 1] - starts[node]
            for slot in span(starts[node], starts[node + 1]):
                also_in[natural(communities[slot])] = True
            for at in span(offsets[node], offsets[node + 1]):
                other = natural(neighbours[at])
                share = weights[at] / (own_count * (starts[other + 1] - starts[other]))
                is_member = False
                for slot in span(starts[other], starts[other + 1]):
                    is_member |= communities[slot] == community
                within += share * is_member
                if is_member and starts[other + 1] - starts[other] == 1:
                    continue
                for slot in span(starts[other], starts[other + 1]):
                    rival = natural(communities[slot])
                    if rival != community and share > 0:
                        nearby[natural(found)] = rival
                        found += toward[rival] == 0
                        toward[rival] += share
                        touched[rival] |= also_in[rival] == is_member  # a link across, or one in the shared part
            for slot in span(starts[node], starts[node + 1]):
                also_in[natural(communities[slot])] = False
        best, inside[community] = 0.0, within
        for index in span(0, found):
            rival = natural(nearby[index])
            pull = toward[rival] / divisor[rival]
            if pull > best * (1 + TOLERANCE) or (pull >= best * (1 - TOLERANCE) and rival < partner[community]):
                best, partner[community], between[community] = pull, rival, toward[rival]
                touches[community] = touched[rival]
            toward[rival], touched[rival] = 0.0, False


@kernel
def _join(
    order: np.ndarray,
    partner: np.ndarray,
    most_expected: np.ndarray,
    volume: np.ndarray,
    total: float,
    counted: np.ndarray,
    merges: int,
    host: np.ndarray,
) -> None:
    """Merge each C in `order` with its partner D, while vol(C) · vol(D) / W ≤ most_expected(C). An addition."""
    for community in order:
        left, right = natural(community), partner[community]
        while host[left] != left:
            left = host[left]
        while host[right] != right:
            right = host[right]
        if left == right or volume[left] / total * volume[right] > most_expected[community]:
            continue
        kept, gone = min(left, right), max(left, right)
        if volume[gone] > volume[kept] * (1 + TOLERANCE):
            kept, gone = gone, kept
        host[gone] = kept
        volume[kept] += volume[gone]
        merges -= counted[kept] and counted[gone]
        if merges == 0:
            break
    for community in range(len(host)):
        while host[host[community]] != host[community]:
            host[community] = host[host[community]]
