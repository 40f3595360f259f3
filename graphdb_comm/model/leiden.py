"""Leiden's update: the ends of the changed links move, and a worn community's members take all its steps again."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.ordering import distinct
from graphdb_comm.model.churn import DUE, Churn
from graphdb_comm.model.count import keep_count
from graphdb_comm.model.limits import SizeRules
from graphdb_comm.model.model import Model
from graphdb_comm.model.regrouping import regroup_nodes, repel
from graphdb_comm.model.splitting import split_cut
from graphdb_comm.model.window import Window


def update(model: Model, churn: Churn, method: Method) -> bool:
    resolution = model.focus.start_resolution or method.options.get("resolution", 1.0)

    def move(window: Window, cover: Cover, starts: np.ndarray, may_move: np.ndarray) -> Cover:
        return window.calibrated(cover, starts, may_move, resolution, overlap=False)

    k = method.options.get("k")
    limits = SizeRules(model, churn.nodes, method.options.get("max_size"), holds_count=k not in (None, "auto"))
    limits.spread(move, churn.nodes)
    worn = churn.worn_and_due(model, DUE)[0]
    regroup_nodes(model, distinct(np.append(model.members(worn), churn.unplaced(model))), resolution)
    repel(model, churn.nodes, resolution)
    split_cut(model, churn)
    limits.cut_to_fit()
    return k is None or keep_count(
        model, churn, method, None if model.focus.has_negative else resolution, overlap=False
    )
