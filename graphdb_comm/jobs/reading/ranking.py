"""Ranking communities by the user's own figures."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.ordering import distinct
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.node_names import known_nodes
from graphdb_comm.jobs.reading.view import View
from graphdb_comm.store.graph.aggregates import read_aggregates


def ranked_by(frame: pd.DataFrame, view: View, expressions: dict[str, str]) -> pd.DataFrame:
    """With a column for each, and the highest in the first of them on top, where that holds numbers."""
    for name in expressions.keys() & frame.columns:
        raise InputError(f"The table has a column {name} already. Give that aggregate another name.")
    model = view.model
    wanted = model.rows_of(frame["community"].to_numpy())
    place = np.full(model.communities.count + 1, -1)  # the last is for a missing ancestor
    place[wanted] = np.arange(len(wanted))
    held = model.memberships.of(nodes := model.members(wanted))
    places = place[model.lines(held.targets)]
    pairs = distinct((places << 32 | nodes[held.owners][:, None])[places >= 0])
    sizes = np.bincount(pairs >> 32, minlength=len(wanted))
    figures = read_aggregates(view.scope, expressions, known_nodes(model, pairs & 0xFFFFFFFF), sizes)
    frame = frame.assign(**{name: pd.Series(own, frame.index, _type_of(own)) for name, own in figures.items()})
    first = next(iter(figures))
    if _type_of(figures[first]) is object:
        return frame
    return frame.sort_values(first, ascending=False, kind="stable", ignore_index=True)


def _type_of(values: list[Any]) -> Any:
    """None lets pandas choose."""
    return None if all(isinstance(it, Real | None) for it in values) else object
