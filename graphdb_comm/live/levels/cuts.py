"""Keeping the upper communities connected, by the search of `splitting`.

The children of a level are connected already. So each stands in the graph as one more node, linked to all its members,
and the search is over as soon as it has found a path from child to child.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphdb_comm.algorithms.calibration import pieces
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.levels.stored import StoredLevels
from graphdb_comm.live.link_changes import LinkChanges
from graphdb_comm.live.splitting import graph_before, sides_to_widen, without_closed_pieces

_FIRST_WIDENING = 32  # nodes; each further one doubles what a side has loaded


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

    def may_be_cut(self, level: int, below: np.ndarray, cover: Cover, affected: np.ndarray) -> bool:
        """A link that is lost inside a child, or between two parents, cuts no parent."""
        if affected.any() or self._doubtful.any() or self.change.suspect.any():
            return True
        for ends in self.change.lost_links:
            one, other = (cover.communities[cover.offsets[end] : cover.offsets[end + 1]] for end in ends)
            was, was_too = (self._old_parents(level, end) for end in ends)
            if was & was_too and (
                len(was & was_too) > 1 or len(one) + len(other) > 2 or below[one[0]] != below[other[0]]
            ):
                return True
        return False

    def _old_parents(self, level: int, node: int) -> set[int]:
        old = self.current.old
        return set(self.stored.ancestry[old.communities[old.offsets[node] : old.offsets[node + 1]], level].tolist())

    def pieces_that_come_off(
        self, level: int, children: Cover, parent: np.ndarray, is_partial: np.ndarray, offset: int
    ) -> list[np.ndarray]:
        """The children in each. Numbers are those of one tree, in which the upper ones stand `offset` later."""
        current, graph, count = self.current, self.current.graph, self.current.graph.node_count
        units, unit_of = np.unique(children.communities, return_inverse=True)
        nodes = np.repeat(np.arange(count), graph.degree)
        once = nodes < graph.neighbours
        joined = build_graph(
            count + len(units),
            np.append(nodes[once], children.nodes),
            np.append(graph.neighbours[once], count + unit_of),
        )
        members = children.merged(parent)
        cover = Cover(
            np.append(members.offsets, members.offsets[-1] + 1 + np.arange(len(units))),
            np.append(members.communities, parent[units]).astype(np.int32),
        )
        piece, is_unread = pieces(joined, cover), np.append(~current.loaded, is_partial[units])
        unread = np.bincount(piece[is_unread[cover.nodes]], minlength=len(piece))
        if not current.snapshot.whole:
            for side in sides_to_widen(*self._old_pieces(level, offset, len(parent)), cover, piece, unread):
                self._widen(cover.nodes[piece == side], units, offset)
            current.stop_if_wanting()
        after = without_closed_pieces(cover, piece, unread, is_partial).communities[len(members.communities) :]
        return [units[after == number] for number in np.unique(after[after >= len(parent)])]

    def _old_pieces(self, level: int, offset: int, unknown: int) -> tuple[Cover, np.ndarray]:
        numbers = self.stored.ancestry[:, level]
        old = self.current.old.merged(np.where(numbers >= 0, numbers + offset, unknown))
        piece = pieces(self._before, old)
        is_doubtful = np.isin(piece, piece[self._doubtful[old.nodes]])
        return old, np.where(is_doubtful, len(piece) + old.communities.astype(np.int64), piece)

    def _widen(self, side: np.ndarray, units: np.ndarray, offset: int) -> None:
        current, count = self.current, self.current.graph.node_count
        nodes = side[side < count]
        unread = nodes[~current.loaded[nodes]]
        current.wanted[unread[: max(_FIRST_WIDENING, len(nodes) - len(unread))]] = True
        if not len(unread):  # a child that is not connected, as cbcd's can be
            children = units[side[side >= count] - count]
            current.want_whole(np.isin(np.arange(offset), children))
            self.stored.want_whole(current, children[children >= offset] - offset)
