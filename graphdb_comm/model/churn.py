"""Churn: the link weight that has changed, at a node or in a community since that was built."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.kernels import TOLERANCE, sum_by
from graphdb_comm.core.ordering import grouped, numbered
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import Reweighed
from graphdb_comm.model.table import NO_ROWS

WORN = 0.5  # churn, as a share of the volume, at which a community is released and built again
DUE = 0.25  # the share at which one chooses its parent, and is divided if it has come apart


class Churn(NamedTuple):
    """What an update has to follow."""

    reweighed: Reweighed
    nodes: np.ndarray  # their ends and the unsettled nodes, in order
    weights: np.ndarray  # the weight that has changed at each of those
    unsettled: np.ndarray  # the nodes at which any link may have changed

    @property
    def links(self) -> Links:
        return self.reweighed.links

    def split(self, group_of: Callable[[np.ndarray], np.ndarray]) -> dict[int, Churn]:
        """By group. `group_of` gives some nodes a number from 0 each, which is the same at both ends of a link."""
        by_node = grouped(group_of(self.nodes))
        if len(by_node) <= 1:
            return {group: self for group, _ in by_node}
        by_link, by_unsettled = (dict(grouped(group_of(nodes))) for nodes in (self.links.sources, self.unsettled))
        parts = {}
        for group, own in by_node:
            links, unsettled = by_link.get(group, NO_ROWS), self.unsettled[by_unsettled.get(group, NO_ROWS)]
            reweighed = Reweighed(self.links.take(links), self.reweighed.before[links])
            parts[group] = Churn(reweighed, self.nodes[own], self.weights[own], unsettled)
        return parts

    def unplaced(self, model: Model) -> np.ndarray:
        """Those of its nodes that have links and no community."""
        return self.nodes[(model.memberships.counts(self.nodes) == 0) & (model.links.counts(self.nodes) > 0)]

    def by_community(self, model: Model) -> tuple[np.ndarray, np.ndarray]:
        """The old communities of level 0 that gain churn, and how much.

        A new node brings its links' weight. Otherwise a community that grows node by node would gain volume about twice
        as fast as churn, and never be worn.
        """
        before = model.memberships.of(self.nodes, was=True)
        newcomers = self.nodes[before.counts == 0]
        joined = model.memberships.of(newcomers)
        brought = np.repeat(model.nodes.now.strength[newcomers], joined.counts)
        rows, place = numbered(np.append(before.targets, joined.targets))
        added = sum_by(place, np.append(np.repeat(self.weights, before.counts), brought), len(rows))
        is_old = rows < model.focus.first_new
        return rows[is_old], added[is_old]

    def worn_and_due(self, model: Model, worn: float = WORN) -> tuple[np.ndarray, np.ndarray]:
        """The communities that are to be built again, and the others that are to be checked."""
        (rows, added), now = self.by_community(model), model.communities.now
        per_volume = (1 + TOLERANCE) / np.where(now.volume[rows] > 0, now.volume[rows], np.inf)
        before, after = now.churn[rows] * per_volume, (now.churn[rows] + added) * per_volume
        return rows[after >= worn], rows[(after < worn) & (after >= DUE) & (before < DUE)]


NO_CHURN = Churn(Reweighed(), NO_ROWS, np.zeros(0), NO_ROWS)


def churn_of(model: Model, reweighed: Reweighed) -> Churn:
    """Of these links and of the model's unsettled nodes, which count as settled from now on."""
    links, changed = reweighed.links, np.abs(reweighed.links.weights - reweighed.before)
    unsettled = np.flatnonzero(model.nodes.now.unsettled) if model.totals.has_unsettled else NO_ROWS
    nodes, place = numbered(np.concatenate([links.sources, links.targets, unsettled]))
    weights = sum_by(place, np.concatenate([changed, changed, model.nodes.now.unsettled[unsettled]]), len(nodes))
    model.nodes.set(unsettled, unsettled=0.0)
    model.totals = model.totals._replace(has_unsettled=False)
    return Churn(reweighed, nodes, weights, unsettled)
