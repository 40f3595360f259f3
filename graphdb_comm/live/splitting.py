"""Splitting the communities that a change has cut, without reading those that it has not.

Where the known links do not join the sides of a tear, the search widens on the smaller sides until they meet, or until
one side has no unread member left: that side has come off.
"""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration import pieces
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import LINKS
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.tears import Hosted, find_tears, in_pieces, sides_to_widen

_LINKS_A_NODE = 10
_NO_LINKS = np.zeros((0, 2), np.int64)


def split_cut(current: ChangedGraph, cover: Cover, lost_links: np.ndarray = _NO_LINKS) -> Cover:
    """The main piece of a community keeps its number, and each other gets a new one."""
    piece = pieces(current.graph, cover)
    unread = sum_by(piece, reading_costs(current)[cover.nodes], len(piece))
    if not current.snapshot.whole:
        covers = Hosted.by_itself(current.old), Hosted.by_itself(cover)
        tears = find_tears(current.graph, *covers, lost_links, np.flatnonzero(current.loaded))
        for side in members_of(sides_to_widen(in_pieces(tears, piece), unread), cover, piece):
            widen(current, side)
    roots = np.flatnonzero(piece == np.arange(len(piece)))
    come_off = coming_off(roots[unread[roots] == 0], np.bincount(piece), cover.communities, current.partial)
    number = cover.communities.copy()
    number[come_off] = max(cover.limit, len(current.partial)) + np.arange(len(come_off))
    return Cover(cover.offsets, number[piece])


def reading_costs(current: ChangedGraph) -> np.ndarray:
    """By node, in ordinary nodes."""
    return ~current.loaded + current.resting * current.stored.seen[:, LINKS] / _LINKS_A_NODE


def members_of(sides: list[int], cover: Cover, piece: np.ndarray) -> list[np.ndarray]:
    """For each side, in rising order, the nodes of its memberships. `piece` is by membership."""
    if not sides:
        return []
    slots = np.flatnonzero(np.isin(piece, sides, kind="table"))
    slots = slots[np.argsort(piece[slots], kind="stable")]
    return np.split(np.searchsorted(cover.offsets, slots, "right") - 1, np.flatnonzero(np.diff(piece[slots])) + 1)


def widen(current: ChangedGraph, side: np.ndarray, most: int | None = None) -> None:
    """Ask for the unread nodes of a side; for its resting hubs only when there are no others."""
    unread = side[~current.loaded[side]]
    ordinary = unread[~current.resting[unread]]
    current.wanted_soon[(ordinary if len(ordinary) else unread)[:most]] = True


def coming_off(closed: np.ndarray, size: np.ndarray, community: np.ndarray, is_partial: np.ndarray) -> np.ndarray:
    """The pieces with no unread node, by falling size, but for the largest of a community that is read whole.

    `size` and `community` are by piece, and `is_partial` by old community.
    """
    closed = closed[np.argsort(-size[closed], kind="stable")]
    communities, largest = np.unique(community[closed], return_index=True)
    return np.delete(closed, largest[~np.append(is_partial, False)[np.minimum(communities, len(is_partial))]])
