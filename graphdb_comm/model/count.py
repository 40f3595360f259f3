"""Keeping `k` through an update."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.method import SIZE_LIMITS, Method
from graphdb_comm.algorithms.msc.coarsening import coarsen, divide_to, merged_to
from graphdb_comm.model.churn import Churn
from graphdb_comm.model.model import Model
from graphdb_comm.model.splitting import split_cut
from graphdb_comm.model.window import Window


def keep_count(model: Model, churn: Churn, method: Method, resolution: float | None, *, overlap: bool) -> bool:
    """Merge the new communities, or divide any, until there are `k` again. False where a full run is due."""
    now, was, rows, k = model.communities.now, model.communities.was, model.communities.touched(), method.options["k"]
    rows = rows[now.level[rows] == 0]
    is_born, has_ended = (now.size[rows] > 0) & (was.size[rows] == 0), (now.size[rows] == 0) & (was.size[rows] > 0)
    if not is_born.any() and (k == "auto" or not has_ended.any()):
        return True
    if method.options.keys() & SIZE_LIMITS:  # k counts the communities before those, and only a full run knows them
        return False
    window = Window(model, model.focus.nodes)
    eligible = window.chosen(np.arange(model.focus.first_new, model.communities.count))
    window.write(coarsen(window.graph, window.cover, k, resolution=resolution, eligible=eligible, overlap=overlap))
    split_cut(model, churn)
    if k != "auto":
        # Settle may have cut pieces off. Merging without it, and dividing, keep communities connected.
        window = Window(model, model.focus.nodes)
        window.write(divide_to(k, window.graph, merged_to(k, window.graph, window.cover, None, None)))
    return True
