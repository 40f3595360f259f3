"""A copy of a part of the model, which a job that only reads may change as it likes."""

from __future__ import annotations

import numpy as np

from graphdb_comm.model.model import PAIRS, Model
from graphdb_comm.model.saving import taken


def part_of(model: Model, nodes: np.ndarray, communities: np.ndarray, *, with_graph: bool) -> Model:
    """Of some whole tenants, given by the rising rows of their nodes and communities."""
    part = taken(model, nodes, communities)
    for name in PAIRS if with_graph else ():
        if len((lists := getattr(model, name).of(nodes)).targets):
            targets = np.searchsorted(nodes, lists.targets).astype(np.int32)
            getattr(part, name).replace(np.arange(len(nodes)), lists._replace(targets=targets))
    part.commit()
    return part
