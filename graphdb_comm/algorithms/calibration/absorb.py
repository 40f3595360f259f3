"""Absorb: a community that leans on another too heavily to stand alone joins it."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration.mutable_cover import (
    AHEAD,
    MOST_COMMUNITIES,
    MutableCover,
    prefetch_visits,
    slots_of,
)
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, pack, span
from graphdb_comm.core.kernels import TOLERANCE, kernel

UNSTABLE_SHARE = 0.25  # of a community's inside weight, at resolution 1


@kernel
def absorb(
    graph: Graph,
    mutable: MutableCover,
    order: np.ndarray,
    chance: float,
    unstable_share: float,
    margin: np.ndarray,
    stirred: np.ndarray,
) -> np.ndarray:
    """Visit the communities in `order`, and return which nodes moved. An addition, after the paper's definition 1.

    C joins the D with the highest toward(D) - chance · vol(C) · vol(D), if that is above 0 and
    toward(D) ≥ unstable_share · inside(C). toward(D) is the weight across to D, and that in the part which both share.

    `margin` keeps how far each was from unstable when it was last read. A move changes the weight inside a community,
    and that toward another, by at most twice what it adds to `stirred`, so one that is stirred too little is skipped.
    """
    offsets, neighbours, weights, strength = graph
    held, _, volume = mutable

    # Members as linked lists, so that a host reads those that it has just taken in. Entry 0 ends a list.
    # The entries lie in the order of the visits, which lets the next ones be prefetched.
    place = np.zeros(len(volume), np.int64)
    for node in range(len(strength)):
        low, high = slots_of(held, node)
        for slot in span(low, high):
            place[natural(held[slot])] -= 1
    entries = 0
    for community in order:
        entries -= int(place[natural(community)])
        place[community] = entries
    first_entry = np.zeros(len(volume), np.int32)
    next_entry = np.zeros(entries + 1, np.int32)
    member = np.zeros(entries + 1 + AHEAD, np.int32)
    for node in range(len(strength) - 1, -1, -1):
        low, high = slots_of(held, node)
        for slot in span(low, high):
            own = natural(held[slot])
            if place[own] > 0:
                member[place[own]], next_entry[place[own]], first_entry[own] = node, first_entry[own], place[own]
                place[own] -= 1

    moved = np.zeros(len(strength), np.bool_)
    is_member = np.zeros(len(strength), np.bool_)
    also_in = np.zeros(len(volume), np.bool_)
    toward = np.zeros(len(volume), np.float64)
    nearby = np.empty(len(volume) + len(held), np.int32)
    for community in order:
        if stirred[community] * 2 * (1 + unstable_share) < margin[community]:
            continue
        entry = natural(first_entry[community])
        while entry:
            is_member[natural(member[entry])] = True
            entry = natural(next_entry[entry])

        inside = 0.0
        found = 0
        entry = natural(first_entry[community])
        while entry:
            prefetch_visits(graph, held, member, entry)
            node, met = natural(member[entry]), found
            own_first, own_stop = slots_of(held, node)
            for slot in span(own_first, own_stop):
                also_in[natural(held[slot])] = True
            for at in span(offsets[node], offsets[node + 1]):
                other = natural(neighbours[at])
                if is_member[other]:
                    inside += weights[at]
                    if own_first == node:
                        continue
                low, high = slots_of(held, other)
                if high - low >= MOST_COMMUNITIES and not is_member[other]:
                    continue  # a hub with no room left might belong here too, so this is no link across
                for slot in span(low, high):
                    host = natural(held[slot])
                    # A link across, or a link in the part that both share.
                    if host != community and also_in[host] == is_member[other]:
                        nearby[natural(met)] = host | -np.int64(toward[host] != 0)
                        met += 1
                        toward[host] += weights[at]
            found = pack(nearby, found, met)
            for slot in span(own_first, own_stop):
                also_in[natural(held[slot])] = False
            entry = natural(next_entry[entry])

        slack = TOLERANCE * volume[community]
        best, best_gain, best_toward, most_toward = -1, -np.inf, 0.0, 0.0
        for index in span(0, found):
            host = natural(nearby[index])
            gain = toward[host] - volume[community] * (volume[host] * chance)
            if gain > best_gain + slack or (gain >= best_gain - slack and host < best):
                best, best_gain, best_toward = host, gain, toward[host]
            most_toward = max(most_toward, toward[host])
            toward[host] = 0.0
        margin[community], stirred[community] = unstable_share * inside - most_toward - 2 * slack, 0.0
        unstable = best_gain > slack and best_toward >= unstable_share * inside - slack

        entry = natural(first_entry[community])
        while entry:
            node, following = natural(member[entry]), natural(next_entry[entry])
            is_member[node] = False
            if unstable:
                moved[node] = True
                for at in span(offsets[node], offsets[node + 1]):
                    low, high = slots_of(held, natural(neighbours[at]))
                    for slot in span(low, high):
                        stirred[natural(held[slot])] += weights[at]
                low, high = slots_of(held, node)
                written, has_host = low, False
                for slot in span(low, high):
                    now = best if held[slot] == community else held[slot]
                    stirred[now] += strength[node]
                    if now != best or not has_host:
                        held[written] = now
                        written += 1
                    has_host |= now == best
                if written == high:
                    volume[best] += strength[node]
                    next_entry[entry] = first_entry[best]
                    first_entry[best] = entry
                else:
                    held[low - 1] -= 1
            entry = following
        if unstable:
            first_entry[community] = 0
            volume[community] = 0.0
    return moved
