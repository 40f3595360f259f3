"""Keeping the upper communities connected, by the search of `splitting`.

The children of a level are connected already, so the search is over as soon as it has found a path from child to child.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphdb_comm.algorithms.calibration import pieces
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import subroutine
from graphdb_comm.core.kernels import kernel, positions_in, sum_by
from graphdb_comm.core.ordering import distinct
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.levels.stored import StoredLevels
from graphdb_comm.live.link_changes import LinkChanges
from graphdb_comm.live.splitting import (
    graph_before,
    members_of,
    reading_costs,
    sides_to_widen,
    widen,
    without_closed_pieces,
)

_FIRST_WIDENING = 32  # nodes; each further one doubles what a side has loaded
_TRACE = 1e-6  # a child with members outside the snapshot keeps its piece open, but costs no read


@dataclass(eq=False)
class CutSearch:
    current: ChangedGraph
    change: LinkChanges
    stored: StoredLevels

    @cached_property
    def _doubtful(self) -> np.ndarray:
        """Flags the nodes that may have lost a link to any other of them."""
        current, flags = self.current, self.change.unexplained.copy()
        if current.snapshot.scanned and flags.any():
            flags[current.old.nodes[np.isin(current.ids, current.totals.loose_ends)[current.old.communities]]] = True
        return flags & (current.stored.counts > 0)

    @cached_property
    def _before(self) -> Graph:
        return graph_before(self.current, self.change.lost_links)

    @cached_property
    def _costs(self) -> np.ndarray:
        return reading_costs(self.current)

    def may_be_cut(self, level: int, cover: Cover, below: np.ndarray, parent: np.ndarray, affected: np.ndarray) -> bool:
        """A move inside a child cuts no parent. Nor does a link that is lost inside a child, or between two parents."""
        if self._doubtful.any() or self.change.suspect.any():
            return True
        if not self.change.lost_links and not affected.any():
            return False
        old, count, ancestry = self.current.old, len(parent) + 1, self.stored.ancestry[:, : level + 1]
        lines = np.column_stack([np.arange(len(ancestry)), np.where(ancestry >= 0, ancestry + len(below), -1)])
        was_child, was_parent = lines[:, -2], lines[:, -1]

        def held(cover: Cover, nodes: np.ndarray, numbers: np.ndarray) -> np.ndarray:
            """A key for each position in `nodes` and each number that the node's communities have."""
            counts = cover.offsets[nodes + 1] - cover.offsets[nodes]
            own = numbers[cover.communities[positions_in(cover.offsets[nodes], counts)]]
            return distinct(np.repeat(np.arange(len(nodes)), counts) * count + own + 1)

        nodes = np.flatnonzero(affected)
        for was, now in ((was_child, below), (was_parent, parent[below])):
            if not np.array_equal(held(old, nodes, was), held(cover, nodes, now)):
                return True
        one, other = np.array(self.change.lost_links, np.int64).reshape(-1, 2).T
        children, parents = (
            np.intersect1d(held(old, one, numbers), held(old, other, numbers), assume_unique=True)
            for numbers in (was_child, was_parent)
        )
        link, child = np.divmod(children, count)
        return not np.isin(parents, link * count + parent[child - 1] + 1).all()

    def pieces_that_come_off(
        self, level: int, children: Cover, parent: np.ndarray, is_partial: np.ndarray, offset: int
    ) -> list[np.ndarray]:
        """The children in each. Numbers are those of one tree, in which the upper ones stand `offset` later."""
        current, cover = self.current, children.relabelled(parent)
        piece = _pieces_of_parents(current.graph, children, parent)
        unread = sum_by(piece, self._costs[children.nodes] + is_partial[children.communities] * _TRACE, len(piece))
        if not current.snapshot.whole:
            sides = sides_to_widen(*self._old_pieces(level, offset, len(parent)), cover, piece, unread)
            for slots in members_of(sides, np.arange(len(piece)), piece):
                self._widen(children, slots, offset)
        after = without_closed_pieces(cover, piece, unread, is_partial).communities
        return [np.unique(children.communities[after == number]) for number in np.unique(after[after >= len(parent)])]

    def _old_pieces(self, level: int, offset: int, unknown: int) -> tuple[Cover, np.ndarray]:
        numbers = self.stored.ancestry[:, level]
        old = self.current.old.merged(np.where(numbers >= 0, numbers + offset, unknown))
        piece = pieces(self._before, old)
        if not self._doubtful.any():
            return old, piece
        is_doubtful = np.isin(piece, piece[self._doubtful[old.nodes]])
        return old, np.where(is_doubtful, len(piece) + old.communities.astype(np.int64), piece)

    def _widen(self, children: Cover, slots: np.ndarray, offset: int) -> None:
        current, nodes = self.current, np.unique(np.searchsorted(children.offsets, slots, "right") - 1)
        loaded = int(current.loaded[nodes].sum())
        widen(current, nodes, max(_FIRST_WIDENING, loaded))
        if loaded == len(nodes):  # a child that is not connected, as cbcd's can be
            numbers = np.unique(children.communities[slots])
            current.want_whole(np.isin(np.arange(offset), numbers))
            self.stored.want_whole(current, numbers[numbers >= offset] - offset)


@kernel
def _pieces_of_parents(graph: Graph, children: Cover, parent: np.ndarray) -> np.ndarray:
    """Union-find over the children of one parent that share a node or a link. It returns what `pieces` does."""
    offsets, neighbours, _, _ = graph
    starts, communities = children
    root = np.arange(len(parent))
    for node in range(len(offsets) - 1):
        for at in range(offsets[node] - 1, offsets[node + 1]):
            other = node if at < offsets[node] else neighbours[at]
            if other > node:
                break
            for slot in range(starts[node], starts[node + 1]):
                for there in range(starts[other], starts[other + 1]):
                    one, two = communities[slot], communities[there]
                    if one != two and parent[one] == parent[two]:
                        root[_root_of(root, one)] = _root_of(root, two)
    piece, first = np.zeros(len(communities), np.int64), np.zeros(len(parent), np.int64)  # from 1
    for slot in range(len(communities)):
        top = _root_of(root, communities[slot])
        first[top] = first[top] or slot + 1
        piece[slot] = first[top] - 1
    return piece


@subroutine
def _root_of(root: np.ndarray, child: int) -> int:
    at = np.int64(child)
    while root[at] != at:
        root[at] = root[root[at]]
        at = root[at]
    return int(at)
