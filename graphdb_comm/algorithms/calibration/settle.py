"""Choose and Settle: each node picks the communities that explain its links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.calibration.mutable_cover import (
    AHEAD,
    MOST_COMMUNITIES,
    MutableCover,
    prefetch_visits,
    slots_of,
)
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, prefetch_each, span, subroutine
from graphdb_comm.core.kernels import TOLERANCE, kernel

MOST_VISITS = 20
FURTHER_LINKS = 2  # a further community must explain this many links,
FURTHER_GAIN = 0.4  # and gain this share of what the first did


class Workspace(NamedTuple):
    """Scratch arrays, left clean after each use so that a small Settle costs little on a large graph."""

    queue: np.ndarray
    queued: np.ndarray
    visits: np.ndarray
    visited: np.ndarray  # the nodes that the last Settle looked at
    pull: np.ndarray
    links: np.ndarray
    place: np.ndarray  # where a community stands in the node's own list, from 1; 0 if the node is not in it
    nearby: np.ndarray
    whole_pull: np.ndarray  # by place in `nearby`, before any link is explained
    rivals: np.ndarray  # those of `nearby` that can still be picked
    overlapping: np.ndarray  # the unexplained links to nodes in several communities
    picks: np.ndarray
    stirred: np.ndarray  # not cleaned: by community, the strength that has moved in it, and its links to other movers


def workspace(graph: Graph, community_limit: int) -> Workspace:
    nodes = graph.node_count
    return Workspace(
        queue=np.empty(nodes, np.int32),
        queued=np.zeros(nodes, np.bool_),
        visits=np.zeros(nodes, np.int8),
        visited=np.empty(nodes, np.int32),
        pull=np.zeros(community_limit + 1),
        links=np.zeros(community_limit + 1, np.int32),
        place=np.zeros(community_limit, np.int32),
        nearby=np.empty(community_limit + 1, np.int32),
        whole_pull=np.empty(community_limit),
        rivals=np.empty(community_limit + 1, np.int32),
        overlapping=np.empty(graph.degree.max(initial=0) + 1, np.int64),
        picks=np.empty(MOST_COMMUNITIES, np.int32),
        stirred=np.zeros(community_limit),
    )


@kernel
def settle(
    graph: Graph,
    mutable: MutableCover,
    space: Workspace,
    nodes: np.ndarray,
    chance: float,
    most_picks: int,
    wakes_all: bool,
    loaded: np.ndarray,
    wanted: np.ndarray,
) -> int:
    """Run Choose as a queue from `nodes`, and return how many stand in `space.visited`. An addition to the paper.

    Node u picks the C with the highest gain(C) = pull(C) - chance · s(u) · vol(C without u), where pull(C) is the
    weight from u into C that no earlier pick has explained, and `chance` is the resolution over the graph's volume.

    A move queues the node's neighbours or, without `wakes_all`, those whose own communities it weakens or rivals.
    A node that is not loaded stays put and is marked as wanted.
    Choose is written in line: a call a node, with this many arrays, costs more than Choose itself.
    """
    offsets, neighbours, weights, strength = graph
    held, spare, volume = mutable
    queue, queued, visits, visited, pull, links, place, nearby, whole_pull, rivals, overlapping, picks, stirred = space
    head = waiting = seen = 0
    for seed in nodes:
        if not queued[seed]:
            queued[seed] = True
            queue[waiting] = seed
            waiting += 1

    while waiting:
        if waiting > AHEAD and head + AHEAD < len(queue):
            prefetch_visits(graph, held, queue, head)
            soon = natural(queue[head + 3])
            prefetch(loaded, soon)
            prefetch(visits, soon)
            prefetch(queued, soon)
        node = natural(queue[head])
        head = head + 1 if head + 1 < len(queue) else 0
        waiting -= 1
        queued[node] = False
        if not loaded[node]:
            wanted[node] = True
            continue
        if visits[node] == 0:
            visited[seen] = node
            seen += 1
        visits[node] += 1

        first, stop = offsets[node], offsets[node + 1]
        found = unexplained = 0
        for at in span(first, stop):  # with no branch, as lone and overlapping neighbours come in any order
            lone = held[natural(neighbours[at])]
            community, is_lone = natural(max(lone, 0)), lone >= 0
            overlapping[natural(unexplained)] = at
            unexplained += not is_lone
            nearby[natural(found)] = community
            found += is_lone & (links[community] == 0)
            links[community] += is_lone
            pull[community] += weights[at] * is_lone
        for index in span(0, unexplained):
            link = natural(overlapping[index])
            low, high = slots_of(held, natural(neighbours[link]))
            for slot in span(low, high):
                community = natural(held[slot])
                nearby[natural(found)] = community
                found += links[community] == 0
                links[community] += 1
                pull[community] += weights[link]
        if found == 0:
            continue

        own = strength[node]
        slack = TOLERANCE * own
        own_first, own_stop = slots_of(held, node)
        count = own_stop - own_first
        least_pull = 0.0  # a gain is at most the pull, so most rivals can be ruled out by that alone
        for index in range(count):
            community = natural(held[natural(own_first + index)])
            place[community] = index + 1
            gain = pull[community] - own * ((volume[community] - own) * chance)
            least_pull = max(least_pull, FURTHER_GAIN * gain - 4 * slack)
        running = 0
        for index in span(0, found):
            rivals[natural(running)] = nearby[index]
            whole_pull[index] = pull[natural(nearby[index])]
            running += whole_pull[index] >= least_pull

        picked = kept = 0
        least_gain = -np.inf
        while picked < most_picks:
            best, best_gain, best_order, runner_up, left = -1, -np.inf, 0, -np.inf, 0
            for index in span(0, running):
                community = natural(rivals[index])
                inside = place[community] > 0
                gain = pull[community] - own * ((volume[community] - own * inside) * chance)
                if gain < least_gain or links[community] == 0:
                    continue  # for good, as gains only fall
                rivals[natural(left)] = community
                left += 1
                order = place[community] if inside else count + 1 + community
                if gain > best_gain + slack or (gain >= best_gain - slack and order < best_order):
                    runner_up = max(runner_up, best_gain)
                    best, best_gain, best_order = community, gain, order
                else:
                    runner_up = max(runner_up, gain)
            running = left
            if picked == 0:
                least_gain = max(FURTHER_GAIN * best_gain - slack, slack)
            elif best < 0 or links[best] < FURTHER_LINKS:
                break
            picks[picked] = best
            picked += 1
            kept += place[best] > 0
            if runner_up < least_gain or picked == most_picks:
                break

            # Only a link to a node in several communities takes pull from any but the picked one.
            left = 0
            for index in span(0, unexplained):
                link = natural(overlapping[index])
                low, high = slots_of(held, natural(neighbours[link]))
                is_explained = False
                for slot in span(low, high):
                    is_explained |= held[slot] == best
                if is_explained:
                    for slot in span(low, high):
                        links[natural(held[slot])] -= 1
                        pull[natural(held[slot])] -= weights[link]
                else:
                    overlapping[natural(left)] = link
                    left += 1
            unexplained = left
            links[best] = 0

        for index in span(0, found):
            links[natural(nearby[index])] = 0
            pull[natural(nearby[index])] = 0.0
        if kept != picked or kept != count:
            prefetch_each(queued, neighbours, first, stop)
            prefetch_each(visits, neighbours, first, stop)
            for index in span(0, found):
                stirred[natural(nearby[index])] += whole_pull[index]
            for slot in span(own_first, own_stop):
                volume[natural(held[slot])] -= own
                stirred[natural(held[slot])] += own
            for index in range(picked):
                volume[picks[index]] += own
                stirred[picks[index]] += own
                place[picks[index]] = 0 if place[picks[index]] else -1  # now above 0 if left, and below if joined
            for at in span(first, stop):
                other = natural(neighbours[at])
                if queued[other] or visits[other] >= MOST_VISITS:
                    continue
                if wakes_all or _is_shaken(held, other, place, picked - kept):
                    queued[other] = True
                    tail = head + waiting
                    queue[tail if tail < len(queue) else tail - len(queue)] = other
                    waiting += 1

        for slot in span(own_first, own_stop):
            place[natural(held[slot])] = 0
        if picked > 1:
            block = natural(spare[node] if own_first == node else own_first - 1)
            held[node], held[block], own_first = -block, picked, block + 1
        else:
            own_first = node
        for index in range(picked):
            held[natural(own_first + index)] = picks[index]
            place[picks[index]] = 0

    for index in range(seen):
        visits[visited[index]] = 0
    return seen


@subroutine
def _is_shaken(held: np.ndarray, node: int, place: np.ndarray, joined: int) -> bool:
    """Whether a neighbour has left one of the node's communities, or joined any but the node's only one."""
    low, high = slots_of(held, node)
    for slot in span(low, high):
        if place[natural(held[slot])] > 0:
            return True
    return joined > (low == node and place[natural(held[low])] < 0)
