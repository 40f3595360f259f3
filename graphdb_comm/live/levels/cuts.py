"""Keeping the upper communities connected, by the search of `splitting`.

The children of a level are connected already, so the search goes from child to child. It looks at the region's links
once, for the communities of level 0 that touch, and every level works from those.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import kernel, rows_from, sum_by
from graphdb_comm.core.ordering import distinct, stable_order
from graphdb_comm.core.union_find import groups_of
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.levels.stored import StoredLevels
from graphdb_comm.live.levels.tree import Tree
from graphdb_comm.live.link_changes import LinkChanges
from graphdb_comm.live.splitting import coming_off, members_of, reading_costs, widen
from graphdb_comm.live.tears import Hosted, find_tears, in_pieces, sides_to_widen, tears_among

_FIRST_WIDENING = 32  # nodes; each further one doubles what a side has loaded
_TRACE = 1e-6  # a child with members outside the snapshot keeps its piece open, but costs no read


@dataclass(eq=False)
class CutSearch:
    current: ChangedGraph
    change: LinkChanges
    stored: StoredLevels
    tree: Tree

    @cached_property
    def _doubtful(self) -> np.ndarray:
        """The nodes that may have lost a link to any other of them."""
        current, flags = self.current, self.change.unexplained.copy()
        if current.snapshot.scanned and flags.any():
            flags[current.old.nodes[np.isin(current.ids, current.totals.loose_ends)[current.old.communities]]] = True
        return np.flatnonzero(flags)

    @cached_property
    def _touching(self) -> np.ndarray:
        """The pairs of communities of level 0 that share a node or a link, as two rows."""
        graph, cover = self.current.graph, self.tree.cover
        slots = stable_order(cover.communities.astype(np.int64))
        members = cover.nodes[slots], cover.communities[slots]
        pairs = rows_from(lambda room: _find_touching(graph, cover, *members, cover.limit, room), 2, len(graph.weights))
        return np.ascontiguousarray(pairs.T)

    @cached_property
    def _unread_and_size(self) -> tuple[np.ndarray, np.ndarray]:
        """By community of level 0."""
        cover, count = self.tree.cover, self.tree.offset
        return cover.volumes(reading_costs(self.current), count), cover.sizes(count)

    def split(self, level: int, below: np.ndarray, movers: np.ndarray) -> None:
        """Give a new parent to each piece that has come off one. `below` has the child above each number of level 0."""
        tree, tears = self.tree, self._tears(level, below, movers)
        children = distinct(below[below >= 0])
        have_chosen = (tree.is_due | tree.was_moved)[children].any()
        if not (len(tears) or have_chosen or self.change.suspect.any()):
            return
        parent = tree.parents_of(below)
        inside = np.flatnonzero(parent[self._touching[0]] == parent[self._touching[1]])
        piece = groups_of(len(tree.parent), *below[self._touching.take(inside, axis=1)])
        used = np.flatnonzero(below >= 0)
        unread, size = (sum_by(piece[below[used]], its[used], len(piece)) for its in self._unread_and_size)
        unread[piece[children[tree.is_partial[children]]]] += _TRACE

        if sides := sides_to_widen(in_pieces(tears, piece), unread):
            nodes_of = members_of(sides, tree.cover, piece[below][tree.cover.communities])
            for side, nodes in zip(sides, nodes_of, strict=True):
                self._widen(distinct(nodes), children[piece[children] == side])
        closed = children[(piece[children] == children) & (unread[children] == 0)]
        for root in coming_off(closed, size, tree.parent, tree.is_partial).tolist():
            tree.add_parent(children[piece[children] == root])

    def _tears(self, level: int, below: np.ndarray, movers: np.ndarray) -> np.ndarray:
        """Those between children, with the children for places. A tear inside a child cuts no parent."""
        current, tree, was = self.current, self.tree, self.stored.ancestry[:, level]
        before = Hosted(current.old, np.where(was >= 0, was + tree.offset, -1))
        after = Hosted(tree.cover, tree.parents_of(below))
        tears = find_tears(current.graph, before, after, self.change.lost_links, movers)
        if len(self._doubtful):
            tears = np.vstack([tears, tears_among(self._doubtful, before, after)])
        tears = in_pieces(in_pieces(tears, tree.cover.communities), below)
        return tears[tears[:, 0] != tears[:, 1]]

    def _widen(self, nodes: np.ndarray, children: np.ndarray) -> None:
        current, offset = self.current, self.tree.offset
        loaded = int(current.loaded[nodes].sum())
        widen(current, nodes, max(_FIRST_WIDENING, loaded))
        if loaded == len(nodes):  # a child that is not connected, as cbcd's can be
            current.want_whole(np.isin(np.arange(offset), children))
            self.stored.want_whole(current, children[children >= offset] - offset)


@kernel
def _find_touching(
    graph: Graph, cover: Cover, nodes: np.ndarray, communities: np.ndarray, limit: int, room: np.ndarray
) -> int:
    """The memberships in `nodes` and `communities` are sorted by community."""
    offsets, neighbours, _, _ = graph
    last_met_by = np.zeros(limit, np.int64)  # a community is met only by higher ones, so never by 0
    used = 0
    for index in range(len(nodes)):
        node, own = nodes[index], communities[index]
        for at in range(offsets[node] - 1, offsets[node + 1]):
            other = node if at < offsets[node] else neighbours[at]
            for slot in range(cover.offsets[other], cover.offsets[other + 1]):
                met = cover.communities[slot]
                if met < own and last_met_by[met] != own:
                    last_met_by[met] = own
                    if used < len(room):
                        room[used, 0], room[used, 1] = met, own
                    used += 1
    return used
