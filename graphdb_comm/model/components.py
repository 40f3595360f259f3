"""The update of connected components: a new link joins two, and a lost one may cut one."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.graph import build_graph
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.churn import Churn
from graphdb_comm.model.model import Model
from graphdb_comm.model.splitting import split_cut


def update(model: Model, churn: Churn, method: Method) -> bool:
    """False where a full run is due. Of those that are joined, the largest keeps its row."""
    if "max_size" in method.options:
        return False
    unplaced = churn.unplaced(model)
    model.set_memberships(unplaced, np.ones(len(unplaced), np.int64), model.add_communities(len(unplaced)))
    links = Links.joined([churn.links.take(churn.links.weights > 0), model.links.at(churn.unsettled)])
    rows, ends = numbered(model.primary(np.append(links.sources, links.targets)))
    group = components(build_graph(len(rows), *ends.reshape(2, -1)))
    by_size = np.argsort(-model.communities.now.size[rows], kind="stable")
    groups, largest = np.unique(group[by_size], return_index=True)
    hosts = rows[by_size[largest]][np.searchsorted(groups, group)]
    members = model.members(rows[hosts != rows])
    model.set_memberships(
        members, np.ones(len(members), np.int64), hosts[np.searchsorted(rows, model.primary(members))]
    )
    split_cut(model, churn)
    return True
