"""The roles of some members, from the model's links around their communities."""

from __future__ import annotations

import numpy as np
import pandas as pd

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import build_graph
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.jobs.reading.levels import ChosenLevel
from graphdb_comm.metrics.roles import member_roles
from graphdb_comm.model.model import Model
from graphdb_comm.model.placements import placements_of


def with_roles(frame: pd.DataFrame, model: Model, level: ChosenLevel, rows: np.ndarray) -> pd.DataFrame:
    """`rows` are the model's for the nodes of the frame, which lists memberships."""
    wanted = frame["community"].to_numpy()
    members = model.members(model.rows_of(distinct(wanted)))
    nodes, links = model.with_neighbours(members), model.links.at(members)
    links = links.take((links.sources < links.targets) | ~np.isin(links.targets, members))
    sources, targets = np.searchsorted(nodes, links.sources), np.searchsorted(nodes, links.targets)
    graph = build_graph(len(nodes), sources, targets, links.weights)
    lists = level.lists(placements_of(model, nodes))
    ids, numbers = numbered(lists.targets)
    slots = pd.Index(lists.owners * len(ids) + numbers).get_indexer(
        np.searchsorted(nodes, rows) * len(ids) + np.searchsorted(ids, wanted)
    )
    roles = member_roles(graph, Cover(offsets_of(lists.counts), numbers.astype(np.int32)))
    return frame.assign(**{name: column[slots] for name, column in roles.items()})
