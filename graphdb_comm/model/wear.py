"""Wear: how much of a community has changed since it was built."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.kernels import TOLERANCE, sum_by
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import Reweighed

WORN = 0.5  # churn, as a share of the volume, at which a community is released and built again
DUE = 0.25  # the share at which one chooses its parent, and is divided if it has come apart


class Wear(NamedTuple):
    """What an update has to follow."""

    reweighed: Reweighed
    nodes: np.ndarray  # their ends and the unsettled nodes, in order
    churn: np.ndarray  # the weight that has changed at each of those
    unsettled: np.ndarray  # the nodes at which any link may have changed

    @property
    def links(self) -> Links:
        return self.reweighed.links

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
        added = sum_by(place, np.append(np.repeat(self.churn, before.counts), brought), len(rows))
        is_old = rows < model.communities.committed_count
        return rows[is_old], added[is_old]

    def worn_and_due(self, model: Model, worn: float = WORN) -> tuple[np.ndarray, np.ndarray]:
        """The communities that are to be built again, and the others that are to be checked."""
        (rows, added), now = self.by_community(model), model.communities.now
        per_volume = (1 + TOLERANCE) / np.where(now.volume[rows] > 0, now.volume[rows], np.inf)
        before, after = now.churn[rows] * per_volume, (now.churn[rows] + added) * per_volume
        return rows[after >= worn], rows[(after < worn) & (after >= DUE) & (before < DUE)]
