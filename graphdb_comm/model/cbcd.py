"""Keeping CBCD's communities current."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms import cbcd
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.model.churn import Churn
from graphdb_comm.model.limits import SizeRules
from graphdb_comm.model.model import Model
from graphdb_comm.model.window import Window

RERUN_SHARE = 0.25  # of the links, changed since the last full run


def update(model: Model, churn: Churn, method: Method) -> bool:
    """False where a full run is due."""

    def are_known(nodes: np.ndarray) -> np.ndarray:
        return method.known_labels(model.nodes.now.name[nodes], model.nodes.now.known[nodes])[0] >= 0

    def move(window: Window, cover: Cover, starts: np.ndarray, may_move: np.ndarray) -> Cover:
        graph, stays = window.graph.unweighted(), are_known(window.nodes) | ~may_move
        return cover_from_labels(
            cbcd.update(graph, cover.primary(), window.sizes(cover), stays, starts, window.loaded, window.wanted)
        )

    # Only a full run ties a label to a community, so a known member that is new calls for one.
    if are_known(churn.unplaced(model)).any() or model.focus.changed_share >= RERUN_SHARE:
        return False
    limits = SizeRules(model, churn.nodes, method.options.get("max_size"))
    limits.spread(move, churn.nodes)
    limits.cut_to_fit()
    return True
