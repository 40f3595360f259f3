"""What a job writes again although the model has not changed there."""

from __future__ import annotations

import numpy as np

from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.protocol import Store


def find_repairs(
    store: Store, state: AnalysisState, delta: Delta, wrong: np.ndarray, previous: AnalysisState, *, is_thorough: bool
) -> Repairs:
    """`wrong` are the nodes that were read with another community than they are to have."""
    model = delta.model
    if previous.unfinished:  # a last batch of the job that died may commit after the read, so no node is trusted
        wrong = np.union1d(wrong, np.flatnonzero(model.memberships.counts(slice(None))))
    repairs = store.check_published(state, model, np.append(wrong, delta.relisted)) if is_thorough else Repairs()
    repairs.nodes = np.append(repairs.nodes, wrong)
    return writable(model, state, repairs)


def writable(model: Model, state: AnalysisState, repairs: Repairs) -> Repairs:
    """Without the nodes that hold a value of the user's, or without any where nodes get nothing."""
    if state.on_nodes == "nothing":
        repairs.nodes = NO_ROWS
    elif not state.overwrite:
        is_foreign = model.nodes.now.is_foreign
        repairs.nodes, repairs.linked = (nodes[~is_foreign[nodes]] for nodes in (repairs.nodes, repairs.linked))
    return repairs
