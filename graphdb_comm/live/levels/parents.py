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
from graphdb_comm.live.levels.tree import Tree
from graphdb_comm.live.link_changes import LinkChanges
from graphdb_comm.live.stable_ids import StableIds

DUE = 0.25  # churn, as a share of the volume, at which a community chooses its parent again
LEAST_GAIN = 0.02  # of its volume, for leaving its parent


def follow_parents(
    current: ChangedGraph, change: LinkChanges, cover: Cover, stable: StableIds, moved: np.ndarray, stored: StoredLevels
) -> Hierarchy:
    """On a region, this raises one of `read_more` until it has seen enough."""
    resolutions, tree = current.totals.resolutions, _inherited(current, change, cover, stable, stored)
    affected, search, choice = moved.copy(), CutSearch(current, change, stored, tree), _Choice(current, stored, tree)
    below = np.where(stable.ids >= 0, np.arange(tree.offset), -1)  # each level 0 community's ancestor at this level

    def note_moves() -> None:
        if (has_moved := tree.was_moved[below] & (below >= 0)).any():
            affected[owners(cover, has_moved[cover.communities])] = True

    for level, resolution in enumerate(resolutions):
        choice.choose_and_divide(below, resolution)
        note_moves()
        search.split(level, below, np.flatnonzero(affected))
        note_moves()
        below = tree.parents_of(below)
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
) -> Tree:
    """Every community under the parent that it had, with all that are due to choose loaded."""
    offset, width = len(stable.ids), stored.ancestry.shape[1]
    origin, is_known = np.where(stable.ids >= 0, stable.origin, -1), stored.ancestry >= 0
    ancestry = np.vstack([stored.ancestry, np.full(width, -1)]).take(origin, axis=0)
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
    return Tree(
        cover, offset, parent, churn * (width > 0), volume, is_due, unloaded > 0, np.zeros(len(parent), np.bool_)
    )


@dataclass(eq=False)
class _Choice:
    """The choosing of parents. `below` has the child that stands above each community of level 0."""

    current: ChangedGraph
    stored: StoredLevels
    tree: Tree

    @cached_property
    def _lowest(self) -> Graph:
        """The graph of level 0's communities, from which that of any level follows."""
        return contracted(self.current.graph, self.tree.cover.primary(), self.tree.offset)

    def choose_and_divide(self, below: np.ndarray, resolution: float) -> None:
        tree, total = self.tree, self.current.total_volume
        children = distinct(below[below >= 0])
        # A parent that is due has been read, which lets its children choose at no further cost.
        is_read = np.append(tree.is_due & ~tree.is_partial, False)
        choosers = children[tree.is_due[children] | is_read[tree.parent[children]]]
        if not len(choosers):
            return
        between = contracted(self._lowest, below, len(tree.parent))
        ancestry = tree.own_numbers(below, tree.parents_of(below))
        volume = self.stored.sums(self.current, tree.cover, ancestry, len(tree.parent) - tree.offset)[1]
        parents = distinct(tree.parent[children])
        for numbers in (children, parents):
            upper = numbers[numbers >= tree.offset]
            tree.volume[upper] = volume[upper - tree.offset]
        for child in sorted(choosers.tolist(), key=lambda child: between.strength[child] == 0):
            self._choose(child, between, resolution) if between.strength[child] else self._adopt(child, below)
        tree.churn[choosers] = 0

        chosen = np.pad(is_read[:-1], (0, len(tree.parent) - between.node_count))
        if not chosen[tree.parent[children]].any():
            return
        labels = np.full(between.node_count, -1)
        labels[children] = tree.parent[children]
        divided = divide(between, cover_from_labels(labels), resolution=resolution, total_volume=total, chosen=chosen)
        for part in range(len(chosen), divided.limit):
            tree.add_parent(np.flatnonzero(divided.primary() == part))

    def _choose(self, child: int, between: Graph, resolution: float) -> None:
        """gain(P) = w(C, P) - resolution · vol(C) · vol(P without C) / W. A parent of its own gains 0."""
        tree, row = self.tree, slice(between.offsets[child], between.offsets[child + 1])
        present, own = int(tree.parent[child]), between.strength[child]
        parents, place = np.unique(np.append(tree.parent[between.neighbours[row]], present), return_inverse=True)
        toward = sum_by(place[:-1], between.weights[row], len(parents))
        rest = np.maximum(tree.volume[parents] - tree.volume[child] * (parents == present), 0)
        gain = np.where(parents >= 0, toward - resolution * own * (rest / self.current.total_volume), -np.inf)
        best = int(np.argmax(gain >= gain.max() - TOLERANCE * own))
        if max(gain[best], 0) - gain[place[-1]] > (LEAST_GAIN + TOLERANCE) * own:
            if present >= 0:
                tree.volume[present] -= tree.volume[child]
            chosen = parents[best] if gain[best] > TOLERANCE * own else tree.add_parent(child)
            tree.parent[child], tree.was_moved[child] = chosen, True
            tree.volume[chosen] += tree.volume[child]

    def _adopt(self, child: int, below: np.ndarray) -> None:
        """One that is nobody's primary community goes where most of its members are."""
        tree, cover = self.tree, self.tree.cover.merged(below)
        homes = tree.parent[cover.primary()[cover.nodes[cover.communities == child]]]
        homes = homes[homes >= 0]
        chosen = int(np.bincount(homes).argmax()) if len(homes) else tree.add_parent(child)
        tree.was_moved[child] |= tree.parent[child] != chosen
        tree.parent[child] = chosen
