"""AMSC's rule for the upper levels, a level at a time from the bottom. An addition to the papers.

At each level, the *children* are the communities of that level and the *parents* those of the next.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphdb_comm.algorithms.dividing import dividable, divide
from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.cover import Cover, cover_from_labels, owners
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE, sum_by
from graphdb_comm.core.ordering import distinct
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.levels.cuts import CutSearch
from graphdb_comm.live.levels.stored import Hierarchy, StoredLevels
from graphdb_comm.live.link_changes import LinkChanges
from graphdb_comm.live.stable_ids import StableIds

DUE = 0.25  # churn, as a share of the volume, at which a community chooses its parent again
LEAST_GAIN = 0.02  # of its volume, for leaving its parent


@dataclass(eq=False)
class _Tree:
    """One numbering serves all levels here: level 0's numbers come first, and an upper one stands `offset` later."""

    cover: Cover
    offset: int
    parent: np.ndarray
    churn: np.ndarray
    volume: np.ndarray
    is_due: np.ndarray
    is_partial: np.ndarray  # has members that are not loaded
    was_moved: np.ndarray  # has another parent than before

    def add_parent(self, children: np.ndarray | int) -> int:
        """A new one, which starts under the grandparent of the first of these and has yet to choose."""
        number, was = len(self.parent), self.parent[np.ravel(children)[0]]
        for name, value in {"parent": self.parent[was] if was >= 0 else -1, "is_due": True}.items():
            setattr(self, name, np.append(getattr(self, name), value))
        for name in ("churn", "volume", "is_partial", "was_moved"):
            column = getattr(self, name)
            setattr(self, name, np.append(column, np.zeros(1, column.dtype)))
        self.parent[children], self.was_moved[children] = number, True
        return number

    def ancestry(self, width: int) -> np.ndarray:
        """With upper communities by their own numbers."""
        columns, below = [], np.arange(self.offset)
        for _ in range(width):
            columns.append(below := np.where(below >= 0, self.parent[below], -1))
        ancestry = np.array(columns, np.int64).reshape(width, self.offset).T
        return np.where(ancestry >= 0, ancestry - self.offset, -1)


def follow_parents(
    current: ChangedGraph, change: LinkChanges, cover: Cover, stable: StableIds, moved: np.ndarray, stored: StoredLevels
) -> Hierarchy:
    """On a region, this raises one of `read_more` until it has seen enough."""
    resolutions, tree = current.totals.resolutions, _inherited(current, change, cover, stable, stored)
    affected, search = moved.copy(), CutSearch(current, change, stored)
    below = np.where(stable.ids >= 0, np.arange(tree.offset), -1)  # each level 0 community's ancestor at this level
    for level, resolution in enumerate(resolutions):
        step = _Step(current, stored, tree, below, level, resolution)
        step.choose_and_divide()
        affected |= step.moved_nodes()
        if search.may_be_cut(level, cover, below, tree.parent, affected):
            for children in search.pieces_that_come_off(
                level, step.children, tree.parent, tree.is_partial, tree.offset
            ):
                tree.add_parent(children)
            affected |= step.moved_nodes()
        below = np.where(below >= 0, tree.parent[below], -1)
    churn = np.where(tree.is_due, 0.0, tree.churn)
    return Hierarchy(tree.ancestry(len(resolutions)), churn[: tree.offset], churn[tree.offset :], affected)


def read_ahead(current: ChangedGraph, change: LinkChanges) -> None:
    """Ask at once for the communities of level 0 that are likely to be due, so that they take no wave of their own."""
    if current.totals.resolutions and not current.snapshot.whole:
        churn = change.added_churn + current.summaries.parent_churn
        unloaded = current.outside + current.old.volumes(~current.loaded, len(churn))
        current.want_whole(_is_worn(current, change.added_churn, churn, current.volumes(change.cover), unloaded))


def _is_worn(
    current: ChangedGraph, added: np.ndarray, churn: np.ndarray, volume: np.ndarray, unloaded: np.ndarray
) -> np.ndarray:
    return (added > 0) & (churn * (1 + TOLERANCE) >= DUE * volume) & (unloaded <= current.snapshot.read_budget)


def _inherited(
    current: ChangedGraph, change: LinkChanges, cover: Cover, stable: StableIds, stored: StoredLevels
) -> _Tree:
    """Every community under the parent that it had, with all that are due to choose loaded."""
    offset, width = len(stable.ids), stored.ancestry.shape[1]
    origin, is_known = np.where(stable.ids >= 0, stable.origin, -1), stored.ancestry >= 0
    ancestry = np.vstack([stored.ancestry, np.full(width, -1)])[origin]
    parent = np.full(offset + len(stored.ids), -1)
    chains = np.where(is_known, stored.ancestry + offset, -1)[is_known.all(axis=1)]
    parent[chains[:, :-1]] = chains[:, 1:]
    if width:
        parent[:offset] = np.where(ancestry[:, 0] >= 0, ancestry[:, 0] + offset, -1)

    added_above = sum_by(stored.ancestry[is_known], change.added_churn[np.nonzero(is_known)[0]], len(stored.ids))
    added = np.append(np.append(change.added_churn, 0)[origin], added_above)
    churn = added + np.append(np.append(current.summaries.parent_churn, 0)[origin], stored.summaries.churn)
    size, volume = stored.sums(current, cover, ancestry, len(stored.ids))
    size, volume = np.append(stable.sizes, size), np.append(current.volumes(cover), volume)
    unloaded = np.append(stable.sizes - cover.volumes(current.loaded, offset), stored.unloaded_size)

    is_new = np.pad(~np.isin(stable.ids, current.ids) | (parent[:offset] < 0), (0, len(stored.ids)))
    is_due = (size > 0) & (is_new | _is_worn(current, added, churn, volume, unloaded)) & (width > 0)
    # At the top there is no parent to choose, so only the chance of dividing it is worth a read.
    is_idle = np.append(np.zeros(offset, np.bool_), stored.level == width)
    is_idle &= ~dividable(volume, current.total_volume, current.totals.resolutions[-1] if width else 1)
    current.want_whole(is_due[:offset])
    stored.want_whole(current, np.flatnonzero((is_due & ~is_idle)[offset:]))
    current.stop_if_wanting()
    return _Tree(
        cover, offset, parent, churn * (width > 0), volume, is_due, unloaded > 0, np.zeros(len(parent), np.bool_)
    )


@dataclass(eq=False)
class _Step:
    """The work at one level."""

    current: ChangedGraph
    stored: StoredLevels
    tree: _Tree
    below: np.ndarray
    level: int
    resolution: float

    @cached_property
    def children(self) -> Cover:
        return self.tree.cover.merged(self.below)

    def moved_nodes(self) -> np.ndarray:
        cover, has_moved = self.tree.cover, self.tree.was_moved[self.below] & (self.below >= 0)
        return owners(cover, has_moved[cover.communities])

    def choose_and_divide(self) -> None:
        tree, total = self.tree, self.current.total_volume
        children = distinct(self.below[self.below >= 0])
        # A parent that is due has been read, which lets its children choose at no further cost.
        is_read = np.append(tree.is_due & ~tree.is_partial, False)
        choosers = children[tree.is_due[children] | is_read[tree.parent[children]]]
        if not len(choosers):
            return
        between = contracted(self.current.graph, self.children.primary(), len(tree.parent))
        ancestry = tree.ancestry(self.level + 1)
        volume = self.stored.sums(self.current, tree.cover, ancestry, len(tree.parent) - tree.offset)[1]
        parents = distinct(tree.parent[children])
        for numbers in (children, parents):
            upper = numbers[numbers >= tree.offset]
            tree.volume[upper] = volume[upper - tree.offset]
        for child in sorted(choosers.tolist(), key=lambda child: between.strength[child] == 0):
            self._choose(child, between) if between.strength[child] else self._adopt(child)
        tree.churn[choosers] = 0

        labels = np.full(between.node_count, -1)
        labels[children] = tree.parent[children]
        chosen = np.pad(is_read[:-1], (0, len(tree.parent) - between.node_count))
        divided = divide(
            between, cover_from_labels(labels), resolution=self.resolution, total_volume=total, chosen=chosen
        )
        for part in range(len(chosen), divided.limit):
            tree.add_parent(np.flatnonzero(divided.primary() == part))

    def _choose(self, child: int, between: Graph) -> None:
        """gain(P) = w(C, P) - resolution · vol(C) · vol(P without C) / W. A parent of its own gains 0."""
        tree, row = self.tree, slice(between.offsets[child], between.offsets[child + 1])
        present, own = int(tree.parent[child]), between.strength[child]
        parents, place = np.unique(np.append(tree.parent[between.neighbours[row]], present), return_inverse=True)
        toward = sum_by(place[:-1], between.weights[row], len(parents))
        rest = np.maximum(tree.volume[parents] - tree.volume[child] * (parents == present), 0)
        gain = np.where(parents >= 0, toward - self.resolution * own * (rest / self.current.total_volume), -np.inf)
        best = int(np.argmax(gain >= gain.max() - TOLERANCE * own))
        if max(gain[best], 0) - gain[place[-1]] > (LEAST_GAIN + TOLERANCE) * own:
            if present >= 0:
                tree.volume[present] -= tree.volume[child]
            chosen = parents[best] if gain[best] > TOLERANCE * own else tree.add_parent(child)
            tree.parent[child], tree.was_moved[child] = chosen, True
            tree.volume[chosen] += tree.volume[child]

    def _adopt(self, child: int) -> None:
        """One that is nobody's primary community goes where most of its members are."""
        tree, cover = self.tree, self.children
        homes = tree.parent[cover.primary()[cover.nodes[cover.communities == child]]]
        homes = homes[homes >= 0]
        chosen = int(np.bincount(homes).argmax()) if len(homes) else tree.add_parent(child)
        tree.was_moved[child] |= tree.parent[child] != chosen
        tree.parent[child] = chosen
