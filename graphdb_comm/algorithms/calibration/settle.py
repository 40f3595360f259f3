"""Choose and Settle: each node picks the communities that explain its links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.calibration.mutable_cover import MOST_COMMUNITIES, MutableCover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, prefetch_each, span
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
    rivals: np.ndarray  # those of `nearby` that can still be picked
    overlapping: np.ndarray  # the unexplained links to nodes in several communities
    picks: np.ndarray
    stirred: np.ndarray  # not cleaned: by community, the strength of the nodes that have moved in it or next to it


def workspace(graph: Graph, community_limit: int) -> Workspace:
    nodes = graph.node_count
    return Workspace(
        queue=np.empty(nodes, np.int32),
        queued=np.zeros(nodes, np.bool_),
        visits=np.zeros(nodes, np.int8),
        visited=np.empty(nodes, np.int32),
        pull=np.zeros(community_limit),
        links=np.zeros(community_limit, np.int32),
        place=np.zeros(community_limit, np.int32),
        nearby=np.empty(community_limit + 1, np.int32),
        rivals=np.empty(community_limit, np.int32),
        overlapping=np.empty(graph.degree.max(initial=0), np.int64),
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
    loaded: np.ndarray,
    wanted: np.ndarray,
) -> int:
    """Run Choose as a queue from `nodes`, and return how many stand in `space.visited`.

    `chance` is the resolution over the graph's volume. A node that is not loaded stays put and is marked as wanted.
    Choose is written in line: a call a node, with this many arrays, costs more than Choose itself.
    """
    offsets, neighbours, weights, strength = graph
    start, count, held, spare, volume = mutable
    queue, queued, visits, visited, pull, links, place, nearby, rivals, overlapping, picks, stirred = space
    head = waiting = seen = 0
    for seed in nodes:
        if not queued[seed]:
            queued[seed] = True
            queue[waiting] = seed
            waiting += 1

    while waiting:
        node = natural(queue[head])
        head = head + 1 if head + 1 < len(queue) else 0
        waiting -= 1
        queued[node] = False
        if waiting:
            following = queue[head]
            prefetch_each(held, neighbours, offsets[following], offsets[following + 1])
            prefetch(weights, offsets[following])
        if not loaded[node]:
            wanted[node] = True
            continue
        if visits[node] == 0:
            visited[seen] = node
            seen += 1
        visits[node] += 1

        first, stop = offsets[node], offsets[node + 1]
        found = unexplained = 0
        for at in span(first, stop):
            other = natural(neighbours[at])
            low, high = other, other + 1
            if held[other] < 0:
                low, high = start[other], start[other] + count[other]
                overlapping[unexplained] = at
                unexplained += 1
            for slot in span(low, high):
                community = natural(held[slot])
                nearby[natural(found)] = community
                found += links[community] == 0
                links[community] += 1
                pull[community] += weights[at]
        if found == 0:
            continue

        own = strength[node]
        slack = TOLERANCE * own
        for index in range(count[node]):
            place[held[start[node] + index]] = index + 1
        picked = kept = 0
        least_gain, running = -np.inf, found
        while picked < most_picks:
            best, best_gain, best_order, runner_up, left = -1, -np.inf, 0, -np.inf, 0
            for index in span(0, running):
                community = natural(rivals[index] if picked else nearby[index])
                inside = place[community] > 0
                gain = pull[community] - own * ((volume[community] - own * inside) * chance)
                if gain < least_gain or links[community] == 0:
                    continue  # for good, as gains only fall
                rivals[natural(left)] = community
                left += 1
                order = place[community] if inside else count[node] + 1 + community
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
                other, is_explained = natural(neighbours[link]), False
                for slot in span(start[other], start[other] + count[other]):
                    is_explained |= held[slot] == best
                if is_explained:
                    for slot in span(start[other], start[other] + count[other]):
                        links[natural(held[slot])] -= 1
                        pull[natural(held[slot])] -= weights[link]
                else:
                    overlapping[natural(left)] = link
                    left += 1
            unexplained = left
            links[best] = 0

        changed = kept != picked or kept != count[node]
        for index in span(0, found):
            links[natural(nearby[index])] = 0
            pull[natural(nearby[index])] = 0.0
            stirred[natural(nearby[index])] += own * changed
        for slot in span(start[node], start[node] + count[node]):
            place[natural(held[slot])] = 0
            volume[natural(held[slot])] -= own * changed
            stirred[natural(held[slot])] += own * changed
        held[node] = -1
        start[node] = spare[node] if picked > 1 else node
        count[node] = picked
        for index in range(picked):
            held[start[node] + index] = picks[index]
            volume[picks[index]] += own * changed

        if changed:
            for at in span(first, stop):
                other = natural(neighbours[at])
                if not queued[other] and visits[other] < MOST_VISITS:
                    queued[other] = True
                    tail = head + waiting
                    queue[tail if tail < len(queue) else tail - len(queue)] = other
                    waiting += 1

    for index in range(seen):
        visits[visited[index]] = 0
    return seen
