"""Keeping `max_size` through an update.

The pieces of a cut lean on each other, so free moves would merge them, only for the next cut to part them again. Hence
no placed node may move into a community that has no room. A new node may, and that community is then cut.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.algorithms.dividing import cut_to_size
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.live.changed_graph import ChangedGraph

MOST_WAVES = 20

Move = Callable[[Cover, np.ndarray, np.ndarray], Cover]  # from a cover, the nodes to start at and those that may move


def whole_sizes(current: ChangedGraph, cover: Cover) -> np.ndarray:
    """The sizes in the whole graph, by community number."""
    sizes = cover.sizes(len(current.ids))
    sizes[: len(current.ids)] += current.outside
    return sizes


def moved_within(current: ChangedGraph, cover: Cover, nodes: np.ndarray, move: Move, max_size: int | None) -> Cover:
    """Let `move` spread from these nodes. Under a limit it goes a wave at a time, so a refused move wakes nobody."""
    graph = current.graph
    if max_size is None:
        return move(cover, nodes, np.ones(graph.node_count, np.bool_))
    for _ in range(MOST_WAVES):
        in_wave = np.zeros(graph.node_count, np.bool_)
        in_wave[nodes] = True
        cover, moved = _without_overflow(current, cover, move(cover, nodes, in_wave), max_size)
        nodes = np.union1d(moved, graph.neighbours_of(moved))
        current.wanted[nodes] = True
        if not len(nodes):
            break
    return cover


def cut_to_fit(current: ChangedGraph, cover: Cover, max_size: int | None) -> Cover:
    """The largest part of a community that is cut keeps its number."""
    if max_size is None:
        return cover
    too_large = whole_sizes(current, cover) > max_size
    current.want_whole(too_large)
    current.stop_if_wanting()
    return cut_to_size(current.graph, cover, max_size, chosen=too_large)


def _without_overflow(current: ChangedGraph, before: Cover, after: Cover, max_size: int) -> tuple[Cover, np.ndarray]:
    """Take back each move that ends in a community with too many members. With the nodes whose moves stand."""
    width = max(before.limit, after.limit)
    differing = np.setxor1d(before.nodes * width + before.communities, after.nodes * width + after.communities, True)
    has_moved = np.zeros(len(before.counts), np.bool_)
    has_moved[differing // max(width, 1)] = True
    is_new = before.counts == 0
    while True:
        nodes = after.nodes
        is_refused = has_moved[nodes] & (whole_sizes(current, after) > max_size)[after.communities]
        is_refused[after.offsets[:-1][is_new & has_moved]] = False  # a new node's primary community
        if not is_refused.any():
            return after, np.flatnonzero(has_moved)
        goes_back = np.zeros_like(has_moved)
        goes_back[nodes[is_refused & ~is_new[nodes]]] = True
        has_moved &= ~goes_back
        kept, restored = ~(is_refused | goes_back[nodes]), goes_back[before.nodes]
        after = cover_from_pairs(
            len(has_moved),
            np.append(nodes[kept], before.nodes[restored]),
            np.append(after.communities[kept], before.communities[restored]),
        )
