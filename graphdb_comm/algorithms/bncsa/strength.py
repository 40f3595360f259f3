"""The mean connection strength of a node's group: itself and its free neighbours."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, span
from graphdb_comm.core.kernels import kernel

# Scoring reads the members' rows. Past these bounds, the pairs that are read stand in for the rest.
MOST_MEMBERS = 48  # evenly spread over the group
LONGEST_ROW = 1000
SCORE_UNITS = 1e9  # scores are whole numbers of these parts, so that equal sums tie in any order


@kernel
def score_groups(
    graph: Graph,
    labels: np.ndarray,
    free_degree: np.ndarray,
    scores: np.ndarray,
    adjacent: np.ndarray,
    first: int,
    stop: int,
) -> None:
    """Score the groups of these nodes by their mean strength, Σ a(x, y) / n² over the ordered pairs (eq. 4).

    a(x, y) = (1 if linked + |N(x) ∩ N(y)|) / min(d(x), d(y)) (eq. 3). Taking the members by falling degree gives all
    of a member's pairs with earlier ones the same divisor, so no pair is looked at singly.

    A node with label -1 is free. `adjacent` is scratch, zero before and after.
    """
    offsets, neighbours, _, degree = graph
    members = np.empty(MOST_MEMBERS + 1, np.int32)
    for node in range(first, stop):
        size = free_degree[node] + 1
        listed = due = 0
        for at in range(offsets[node] - 1, offsets[node + 1]):
            member = node if at < offsets[node] else neighbours[at]
            if labels[member] >= 0:
                continue
            due += MOST_MEMBERS
            if due < size:
                continue
            due = due - size if size > MOST_MEMBERS else 0
            if degree[member] <= LONGEST_ROW:
                prefetch(neighbours, offsets[member])
                place = listed
                while place and degree[members[place - 1]] < degree[member]:
                    members[place] = members[place - 1]
                    place -= 1
                members[place] = member
                listed += 1

        total = 0.0
        for index in range(listed):
            member = members[index]
            ties = np.int64(adjacent[member])
            for at in span(offsets[member], offsets[member + 1]):
                other = natural(neighbours[at])
                ties += adjacent[other]
                adjacent[other] += 1
            total += ties / degree[member]
        for index in range(listed):
            for at in span(offsets[members[index]], offsets[members[index] + 1]):
                adjacent[natural(neighbours[at])] = 0
        pair_mean = 2 * total / max(listed * (listed - 1), 1)
        scores[node] = int(pair_mean * (size - 1) / size * SCORE_UNITS + 0.5)
