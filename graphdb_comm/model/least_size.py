"""Keeping `min_size` through an update: the last step of every algorithm's repair."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.least_size import Region, join_small, traded
from graphdb_comm.model.model import Model
from graphdb_comm.model.window import Window


def keep_least_size(model: Model, least: int, most: int | None) -> None:
    """Of the communities that the update has touched. A host keeps its row."""
    while len(small := _too_small(model, least)):
        window = Window(model, model.members(small))
        cover, count = window.cover, len(window.communities)
        region = Region(
            window.chosen(small),
            window.sizes(cover) - cover.sizes(count),
            window.volumes(cover) - cover.volumes(window.graph.strength, count),
            model.focus.volume,
        )
        against = window.against() if model.focus.has_negative else None
        if (joined := join_small(window.graph, against, cover, region, least, most)) is not cover:
            window.write(joined)
        else:
            if most is not None:
                near = window.communities
                window = Window(model, model.members(near))
                window.write(traded(window.graph, window.cover, window.chosen(near), least, most))
            return


def _too_small(model: Model, least: int) -> np.ndarray:
    now, rows = model.communities.now, model.communities.touched()
    return rows[(now.level[rows] == 0) & (now.size[rows] > 0) & (now.size[rows] < least)]
