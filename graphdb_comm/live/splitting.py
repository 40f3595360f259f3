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
from graphdb_comm.live.changed_graph import ChangedGraph


def split_cut(current: ChangedGraph, cover: Cover, lost_links: list[tuple[int, int]]) -> Cover:
    """The main piece of a community keeps its number, and each other gets a new one."""
    piece = pieces(current.graph, cover)
    unread = np.bincount(piece[~current.loaded[cover.nodes]], minlength=len(piece))
    if not current.snapshot.whole:
        before = graph_before(current, lost_links)
        sides = sides_to_widen(current.old, pieces(before, current.old), cover, piece, unread)
        current.wanted[cover.nodes[np.isin(piece, sides)]] = True
        current.stop_if_wanting()
    return without_closed_pieces(cover, piece, unread, current.partial)


def graph_before(current: ChangedGraph, lost_links: list[tuple[int, int]]) -> Graph:
    """It may have new links too."""
    links, lost = current.links, np.array(lost_links, np.int32).reshape(-1, 2)
    return build_graph(
        len(current.loaded),
        np.append(links.sources, lost[:, 0]),
        np.append(links.targets, lost[:, 1]),
        np.append(links.weights, np.ones(len(lost))),
    )


def sides_to_widen(old: Cover, old_piece: np.ndarray, cover: Cover, piece: np.ndarray, unread: np.ndarray) -> list[int]:
    """Of the open pieces that were one before, all but the one with most `unread` nodes."""
    width = max(cover.limit, old.limit)
    _, was, now = np.intersect1d(
        old.nodes * width + old.communities, cover.nodes * width + cover.communities, True, return_indices=True
    )
    still_open = unread[piece[now]] > 0
    pairs = np.unique(old_piece[was[still_open]] * len(piece) + piece[now[still_open]])
    wholes, parts = np.divmod(pairs, max(len(piece), 1))
    parted = np.bincount(wholes)[wholes] > 1
    sides = defaultdict(list)
    for whole, side in zip(wholes[parted].tolist(), parts[parted].tolist(), strict=True):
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
