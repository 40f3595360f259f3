"""Splitting the communities that a change has cut, without reading those that it has not.

Nothing changes between nodes that are not loaded. So a community is still connected if the members that were joined
through the known links before the change are joined through them after it. Where they are not, the search widens on
the smaller sides until they meet, or until one side has no unread member left: that side has come off.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from graphdb_comm.algorithms.calibration import pieces
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import LINKS
from graphdb_comm.live.changed_graph import ChangedGraph

_LINKS_A_NODE = 10


def split_cut(current: ChangedGraph, cover: Cover, lost_links: list[tuple[int, int]]) -> Cover:
    """The main piece of a community keeps its number, and each other gets a new one."""
    piece = pieces(current.graph, cover)
    unread = sum_by(piece, reading_costs(current)[cover.nodes], len(piece))
    if not current.snapshot.whole:
        before = graph_before(current, lost_links)
        sides = sides_to_widen(current.old, pieces(before, current.old), cover, piece, unread)
        for side in members_of(sides, cover.nodes, piece):
            widen(current, side)
    return without_closed_pieces(cover, piece, unread, current.partial)


def reading_costs(current: ChangedGraph) -> np.ndarray:
    """By node, in ordinary nodes."""
    return ~current.loaded + current.resting * current.stored.seen[:, LINKS] / _LINKS_A_NODE


def members_of(sides: list[int], values: np.ndarray, piece: np.ndarray) -> list[np.ndarray]:
    """For each side, in rising order, the values of its memberships."""
    if not sides:
        return []
    slots = np.flatnonzero(np.isin(piece, sides))
    slots = slots[np.argsort(piece[slots], kind="stable")]
    return np.split(values[slots], np.flatnonzero(np.diff(piece[slots])) + 1)


def widen(current: ChangedGraph, side: np.ndarray, most: int | None = None) -> None:
    """Ask for the unread nodes of a side; for its resting hubs only when there are no others."""
    unread = side[~current.loaded[side]]
    ordinary = unread[~current.resting[unread]]
    current.wanted_soon[(ordinary if len(ordinary) else unread)[:most]] = True


def graph_before(current: ChangedGraph, lost_links: list[tuple[int, int]]) -> Graph:
    """It may have new links too."""
    if not lost_links:
        return current.graph
    links, lost = current.links, np.array(lost_links, np.int32).reshape(-1, 2)
    return build_graph(
        len(current.loaded),
        np.append(links.sources, lost[:, 0]),
        np.append(links.targets, lost[:, 1]),
        np.append(links.weights, np.ones(len(lost))),
    )


def sides_to_widen(old: Cover, old_piece: np.ndarray, cover: Cover, piece: np.ndarray, unread: np.ndarray) -> list[int]:
    """Of the open pieces that were one before, all but the one with most `unread` nodes."""
    was = cover.slots_in(old)
    still_open = (was >= 0) & (unread[piece] > 0)
    wholes, parts = old_piece[was[still_open]], piece[still_open]
    some_part = np.zeros(wholes.max(initial=-1) + 1, np.int64)
    some_part[wholes] = parts
    apart = parts != some_part[wholes]
    pairs = np.unique(np.tile(wholes[apart], 2) * len(piece) + np.append(parts[apart], some_part[wholes[apart]]))
    sides = defaultdict(list)
    for whole, side in (divmod(pair, len(piece)) for pair in pairs.tolist()):
        sides[whole].append(side)
    return [side for group in sides.values() for side in sorted(group, key=unread.__getitem__)[:-1]]


def without_closed_pieces(cover: Cover, piece: np.ndarray, unread: np.ndarray, is_partial: np.ndarray) -> Cover:
    """Each piece with no unread node gets a new number, but for the largest of a community that is read whole."""
    limit = max(cover.limit, len(is_partial))
    roots = np.flatnonzero(piece == np.arange(len(piece)))
    closed = roots[unread[roots] == 0]
    closed = closed[np.argsort(-np.bincount(piece)[closed], kind="stable")]
    communities, largest = np.unique(cover.communities[closed], return_index=True)
    goes_on_unread = np.pad(is_partial, (0, limit - len(is_partial)))
    come_off = np.delete(closed, largest[~goes_on_unread[communities]])
    number = cover.communities.copy()
    number[come_off] = limit + np.arange(len(come_off))
    return Cover(cover.offsets, number[piece])
