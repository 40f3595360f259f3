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
from graphdb_comm.core.graph import build_graph
from graphdb_comm.live.changed_graph import ChangedGraph


def split_cut(current: ChangedGraph, cover: Cover, lost_links: list[tuple[int, int]]) -> Cover:
    """The main piece of a community keeps its number, and each other gets a new one."""
    piece = pieces(current.graph, cover)
    nodes, limit = cover.nodes, max(cover.limit, len(current.ids))
    unread = np.bincount(piece[~current.loaded[nodes]], minlength=len(piece))
    if not current.snapshot.whole:
        _search_across_cuts(current, cover, piece, unread, lost_links)

    roots = np.flatnonzero(piece == np.arange(len(piece)))
    closed = roots[unread[roots] == 0]
    closed = closed[np.argsort(-np.bincount(piece)[closed], kind="stable")]
    communities, largest = np.unique(cover.communities[closed], return_index=True)
    goes_on_unread = np.zeros(limit, np.bool_)
    goes_on_unread[: len(current.ids)] = current.partial
    come_off = np.delete(closed, largest[~goes_on_unread[communities]])
    number = cover.communities.copy()
    number[come_off] = limit + np.arange(len(come_off))
    return Cover(cover.offsets, number[piece])


def _search_across_cuts(
    current: ChangedGraph, cover: Cover, piece: np.ndarray, unread: np.ndarray, lost_links: list[tuple[int, int]]
) -> None:
    old, links = current.old, current.links
    lost = np.array(lost_links, np.int32).reshape(-1, 2)
    before = build_graph(
        len(current.loaded),
        np.append(links.sources, lost[:, 0]),
        np.append(links.targets, lost[:, 1]),
        np.append(links.weights, np.ones(len(lost))),
    )
    width = max(cover.limit, old.limit)
    _, was, now = np.intersect1d(
        old.nodes * width + old.communities, cover.nodes * width + cover.communities, True, return_indices=True
    )
    still_open = unread[piece[now]] > 0
    pairs = np.unique(pieces(before, old)[was[still_open]] * len(piece) + piece[now[still_open]])
    old_piece, new_piece = np.divmod(pairs, max(len(piece), 1))
    parted = np.bincount(old_piece)[old_piece] > 1
    sides = defaultdict(list)
    for whole, side in zip(old_piece[parted].tolist(), new_piece[parted].tolist(), strict=True):
        sides[whole].append(side)
    widen = [side for group in sides.values() for side in sorted(group, key=unread.__getitem__)[:-1]]
    current.wanted[cover.nodes[np.isin(piece, widen)]] = True
    current.stop_if_wanting()
