"""Keeping `max_size` and `k` through an update.

The parts of a community that these options have cut lean on each other. Free moves would merge them, only for the next
cut to part them again. So a placed node moves only where there is room. Between two communities that may be such parts,
it moves only if its own links have changed and it gives up its primary one. A *free* node, which is new, released or
stranded, takes the primary community that it likes, and that one is then cut.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graphdb_comm.algorithms.dividing import cut_to_size
from graphdb_comm.core.cover import Cover, cover_from_pairs, differing, owners
from graphdb_comm.core.interiors import interiors
from graphdb_comm.live.changed_graph import ChangedGraph

MOST_WAVES = 20

Move = Callable[[Cover, np.ndarray, np.ndarray], Cover]  # from a cover, the nodes to start at and those that may move


def whole_sizes(current: ChangedGraph, cover: Cover) -> np.ndarray:
    """The sizes in the whole graph, by community number."""
    sizes = cover.sizes(len(current.ids))
    sizes[: len(current.ids)] += current.outside
    return sizes


@dataclass(eq=False)
class SizeRules:
    current: ChangedGraph
    touched: np.ndarray
    max_size: int | None
    holds_count: bool = False  # any two communities may be parts of one that `k` has divided

    def moved(self, cover: Cover, nodes: np.ndarray, move: Move, released: np.ndarray | bool = False) -> Cover:
        """Let `move` spread from these nodes. Under a limit it goes in waves, so that a refused move wakes nobody."""
        graph, is_free = self.current.graph, (cover.counts == 0) | released
        if self.max_size is None and not self.holds_count:
            return move(cover, nodes, np.ones(graph.node_count, np.bool_))
        is_held = np.zeros(graph.node_count, np.bool_)
        for _ in range(MOST_WAVES):
            stranded, in_wave = self._stranded(cover), np.zeros_like(is_held)
            in_wave[nodes] = True
            proposed = move(cover, nodes, in_wave & (stranded | ~is_held))
            after = self._allowed(cover, proposed, is_free | stranded)
            # Those that followed a refused node come back in the next wave, in which it stays.
            is_held |= differing(after, proposed)
            moved, cover = np.flatnonzero(differing(after, cover)), after
            nodes = np.union1d(moved, graph.neighbours_of(moved))
            self.current.wanted[nodes] = True
            if not len(nodes):
                break
        return cover

    def fits(self, cover: Cover) -> bool:
        return not self._too_large(cover).any()

    def cut_to_fit(self, cover: Cover) -> Cover:
        """The largest part of a community that is cut keeps its number."""
        if self.max_size is None:
            return cover
        too_large = self._too_large(cover)
        self.current.want_whole(too_large)
        self.current.stop_if_wanting()
        return cut_to_size(self.current.graph, cover, self.max_size, chosen=too_large)

    def _too_large(self, cover: Cover) -> np.ndarray:
        return whole_sizes(self.current, cover) > (self.max_size or np.inf)

    def _stranded(self, cover: Cover) -> np.ndarray:
        """Flags the nodes with no link to the rest of one of their communities. Held there, they would end up alone."""
        has_company = whole_sizes(self.current, cover)[cover.communities] > 1
        return owners(cover, has_company & (interiors(self.current.graph, cover).strength == 0))

    def _allowed(self, before: Cover, after: Cover, is_free: np.ndarray) -> Cover:
        """`after` without the moves that are refused."""
        joined, left, home = after.slots_in(before) < 0, before.slots_in(after) < 0, before.primary()
        among_parts = self._with_part(before, after, joined) | self._with_part(before, before, left)
        has_cause = np.zeros_like(is_free)
        has_cause[self.touched] = owners(before, left & (before.communities == home[before.nodes]))[self.touched]
        refused, dropped = among_parts & ~has_cause & ~is_free, np.zeros_like(joined)
        needs_room = joined & ~(is_free[after.nodes] & (after.communities == after.primary()[after.nodes]))
        while True:  # a node that goes back can leave no room for another
            kept, restored = ~(dropped | refused[after.nodes]), refused[before.nodes]
            allowed = cover_from_pairs(
                len(refused),
                np.append(after.nodes[kept], before.nodes[restored]),
                np.append(after.communities[kept], before.communities[restored]),
            )
            overflows = kept & needs_room & np.pad(self._too_large(allowed), (0, after.limit))[after.communities]
            if not overflows.any():
                return allowed
            dropped |= overflows
            refused |= owners(after, overflows) & ~is_free

    def _with_part(self, before: Cover, cover: Cover, memberships: np.ndarray) -> np.ndarray:
        """Flags the nodes for which one of these memberships and their primary community may be parts of one cut."""
        sizes = np.pad(whole_sizes(self.current, before), (0, cover.limit + 1))
        own, home = cover.communities, before.primary()[cover.nodes]
        is_part = (sizes[own] + sizes[home] > (self.max_size or np.inf)) | self.holds_count
        return owners(cover, memberships & is_part & (own != home))
