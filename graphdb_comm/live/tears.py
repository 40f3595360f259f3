"""Tears: the places at which a community has lost a link or a member, and so may have come apart.

Nothing changes between nodes that are not loaded. So a community is still connected if what was joined through each
tear is joined in some other way.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, subroutine
from graphdb_comm.core.kernels import kernel, rows_from
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.union_find import groups_of

_LIKELY_TEARS = 50_000  # room that is not used costs nothing


class Hosted(NamedTuple):
    """A cover as one of the levels sees it."""

    cover: Cover
    host: np.ndarray  # int64: by number in `cover`, its community at that level, or -1

    @staticmethod
    def by_itself(cover: Cover) -> Hosted:
        return Hosted(cover, np.arange(cover.limit))


def find_tears(graph: Graph, before: Hosted, after: Hosted, lost_links: np.ndarray, movers: np.ndarray) -> np.ndarray:
    """Pairs of places that were joined inside a host, by a lost link or by a link of one of `movers` that has left it.

    A place is a membership of `after`. For a node that has left, it is a negative number of its own.
    """
    return rows_from(lambda room: _find_tears(graph, before, after, lost_links, movers, room), 2, _LIKELY_TEARS)


def tears_among(nodes: np.ndarray, before: Hosted, after: Hosted) -> np.ndarray:
    """The same, where each of these nodes may have lost a link to any other."""
    rows = rows_from(lambda room: _places_of(nodes, before, after, room), 2, 4 * len(nodes))
    hosts, places = rows[np.argsort(rows[:, 0], kind="stable")].T
    return np.column_stack([places[:-1], places[1:]])[hosts[:-1] == hosts[1:]]


def sides_to_widen(tears: np.ndarray, unread: np.ndarray) -> list[int]:
    """Of the open pieces around a tear, all but the one with most `unread` nodes. Here `tears` holds pieces for places.

    Tears that meet at a node that has left, or in a piece with no unread node, count as one.
    """
    tears = tears[tears[:, 0] != tears[:, 1]]
    if not len(tears):
        return []
    is_open = np.append(unread, 0)[np.maximum(tears, -1)] > 0
    ends, numbers = numbered(np.where(is_open, len(unread) + np.arange(tears.size).reshape(-1, 2), tears))
    around = defaultdict(set)
    for tear, side in zip(groups_of(len(ends), *numbers.T)[numbers[is_open]], tears[is_open].tolist(), strict=True):
        around[tear].add(side)
    return sorted({side for sides in around.values() for side in sorted(sides, key=lambda it: (unread[it], it))[:-1]})


def in_pieces(tears: np.ndarray, piece: np.ndarray) -> np.ndarray:
    """With `piece[place]` for each place that is a membership."""
    tears = tears.copy()
    tears[tears >= 0] = piece[tears[tears >= 0]]
    return tears


@kernel
def _find_tears(
    graph: Graph, before: Hosted, after: Hosted, lost_links: np.ndarray, movers: np.ndarray, room: np.ndarray
) -> int:
    (starts, communities), host = before
    used = 0
    for row in range(len(lost_links) + len(movers)):
        is_lost = row < len(lost_links)
        node = lost_links[row, 0] if is_lost else movers[row - len(lost_links)]
        for slot in range(starts[node], starts[node + 1]):
            its_host = host[communities[slot]]
            if its_host < 0:
                continue
            place = _place(before, after, node, its_host)
            if is_lost or place < 0:
                for at in range(1 if is_lost else graph.offsets[node + 1] - graph.offsets[node]):
                    other = lost_links[row, 1] if is_lost else natural(graph.neighbours[graph.offsets[node] + at])
                    if _slot(before, other, its_host) >= 0:
                        if used < len(room):
                            room[used, 0], room[used, 1] = place, _place(before, after, other, its_host)
                        used += 1
    return used


@kernel
def _places_of(nodes: np.ndarray, before: Hosted, after: Hosted, room: np.ndarray) -> int:
    """Rows of a host that held one of the nodes, and its place there."""
    (starts, communities), host = before
    used = 0
    for node in nodes:
        for slot in range(starts[node], starts[node + 1]):
            its_host = host[communities[slot]]
            if its_host >= 0:
                if used < len(room):
                    room[used, 0], room[used, 1] = its_host, _place(before, after, node, its_host)
                used += 1
    return used


@subroutine
def _place(before: Hosted, after: Hosted, node: int, host: int) -> int:
    slot = _slot(after, node, host)
    return slot if slot >= 0 else -1 - _slot(before, node, host)


@subroutine
def _slot(hosted: Hosted, node: int, host: int) -> int:
    """The node's first membership in the host, or -1."""
    for slot in range(hosted.cover.offsets[node], hosted.cover.offsets[node + 1]):
        if hosted.host[hosted.cover.communities[slot]] == host:
            return slot
    return -1
