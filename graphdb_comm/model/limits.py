"""Keeping `max_size` and `k` through an update.

Free moves would merge the parts into which these options have cut a community, only for the next cut to part them
again. So a placed node moves only where there is room. Between two communities that may be such parts, it moves only if
its own links have changed and it gives up its primary one. A *free* node, which is new, released or stranded, takes the
primary community that it likes, and that one is then cut.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graphdb_comm.algorithms.dividing import cut_to_size
from graphdb_comm.core.cover import Cover, cover_from_pairs, differing, owners
from graphdb_comm.core.interiors import interiors
from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.model.window import Window, rework

MOST_ROUNDS = 20

# From a window, a cover of it, the nodes to start at, and flags on those that may move.
Move = Callable[[Window, Cover, np.ndarray, np.ndarray], Cover]


@dataclass(eq=False)
class SizeRules:
    model: Model
    touched: np.ndarray
    max_size: int | None
    holds_count: bool = False  # any two communities may be parts of one that `k` has divided

    def spread(self, move: Move, starts: np.ndarray, released: np.ndarray = NO_ROWS) -> None:
        """Let `move` spread from these nodes. Under a limit it goes in rounds, so that a refused move wakes nobody."""

        def work(window: Window) -> Cover:
            cover, nodes = window.cover, np.searchsorted(window.nodes, starts)
            if self.max_size is None and not self.holds_count:
                return move(window, cover, nodes, np.ones(len(window.nodes), np.bool_))
            is_free, is_held = (cover.counts == 0) | window.flags(released), np.zeros(len(window.nodes), np.bool_)
            for _ in range(MOST_ROUNDS):
                stranded, in_round = self._stranded(window, cover), np.zeros_like(is_held)
                in_round[nodes] = True
                proposed = move(window, cover, nodes, in_round & (stranded | ~is_held))
                after = self._allowed(window, cover, proposed, is_free | stranded)
                # Those that followed a refused node come back in the next round, in which it stays.
                is_held |= differing(after, proposed)
                moved, cover = np.flatnonzero(differing(after, cover)), after
                nodes = np.union1d(moved, window.graph.neighbours_of(moved))
                window.wanted[nodes] = True
                if not len(nodes) or not window.loaded[nodes].all():
                    break
            return cover

        rework(self.model, starts, work)

    def too_large(self, sizes: np.ndarray) -> np.ndarray:
        return sizes > (self.max_size or np.inf)

    def cut_to_fit(self) -> None:
        """The largest part of a community that is cut keeps its row."""
        if self.max_size is None:
            return
        now, rows = self.model.communities.now, self.model.communities.touched()
        if len(rows := rows[self.too_large(now.size[rows]) & (now.level[rows] == 0)]):
            window = Window(self.model, self.model.members(rows))
            window.write(cut_to_size(window.graph, window.cover, self.max_size, chosen=window.chosen(rows)))

    def _stranded(self, window: Window, cover: Cover) -> np.ndarray:
        """Flags the nodes with no link to the rest of one of their communities. Held there, they would end up alone."""
        has_company = window.sizes(cover)[cover.communities] > 1
        return owners(cover, has_company & (interiors(window.graph, cover).strength == 0))

    def _allowed(self, window: Window, before: Cover, after: Cover, is_free: np.ndarray) -> Cover:
        """`after` without the moves that are refused."""
        joined, left, home = after.slots_in(before) < 0, before.slots_in(after) < 0, before.primary()
        among_parts = self._with_part(window, before, after, joined) | self._with_part(window, before, before, left)
        has_cause = window.flags(self.touched) & owners(before, left & (before.communities == home[before.nodes]))
        refused, dropped = among_parts & ~has_cause & ~is_free, np.zeros_like(joined)
        needs_room = joined & ~(is_free[after.nodes] & (after.communities == after.primary()[after.nodes]))
        while True:  # a node that goes back can leave no room for another
            kept, restored = ~(dropped | refused[after.nodes]), refused[before.nodes]
            allowed = cover_from_pairs(
                len(refused),
                np.append(after.nodes[kept], before.nodes[restored]),
                np.append(after.communities[kept], before.communities[restored]),
            )
            too_large = np.pad(self.too_large(window.sizes(allowed)), (0, after.limit))
            overflows = kept & needs_room & too_large[after.communities]
            if not overflows.any():
                return allowed
            dropped |= overflows
            refused |= owners(after, overflows) & ~is_free

    def _with_part(self, window: Window, before: Cover, cover: Cover, memberships: np.ndarray) -> np.ndarray:
        """Flags the nodes for which one of these memberships and their primary community may be parts of one cut."""
        sizes = np.pad(window.sizes(before), (0, cover.limit + 1))
        own, home = cover.communities, before.primary()[cover.nodes]
        is_part = self.too_large(sizes[own] + sizes[home]) | self.holds_count
        return owners(cover, memberships & is_part & (own != home))
