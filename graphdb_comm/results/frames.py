"""The tables that users get."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.kernels import offsets_of

EVENT_COLUMNS = ["version", "at", "kind", "community", "other", "size", "gained", "lost"]


def membership_frame(names: np.ndarray, counts: np.ndarray, ids: np.ndarray, scores: np.ndarray) -> pd.DataFrame:
    primary = np.zeros(len(ids), np.bool_)
    primary[offsets_of(counts)[:-1][counts > 0]] = True
    return pd.DataFrame({"node": np.repeat(names, counts), "community": ids, "score": scores, "primary": primary})


def with_names(frame: pd.DataFrame, names: dict[int, Any]) -> pd.DataFrame:
    """Add the column `name`, where known members have named the communities."""
    return with_objects(frame, "name", [names.get(id) for id in frame["community"].tolist()] if names else None)


def with_objects(frame: pd.DataFrame, name: str, values: Any) -> pd.DataFrame:
    """Add a column whose values keep their types, unless there are none."""
    return frame if values is None else frame.assign(**{name: pd.Series(values, frame.index, object)})


def times_in(milliseconds: Sequence[int] | np.ndarray) -> pd.DatetimeIndex:
    return pd.to_datetime(np.array(milliseconds, np.int64), unit="ms", utc=True)


def largest_first(communities: pd.DataFrame) -> pd.DataFrame:
    return communities.sort_values(["size", "community"], ascending=[False, True], ignore_index=True)


def event_frame(rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    """From rows in the order of the columns, with the time in milliseconds."""
    columns = zip(*sorted(rows, key=lambda row: (row[0], row[3])), strict=True) if rows else [()] * len(EVENT_COLUMNS)
    version, at, kind, community, other, *sizes = columns
    values = (
        np.array(version, np.int64),
        times_in(at),
        np.array(kind, object),
        np.array(community, np.int64),
        pd.array(other, "Int64"),
        *(np.array(column, np.int64) for column in sizes),
    )
    return pd.DataFrame(dict(zip(EVENT_COLUMNS, values, strict=True)))


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows as plain Python values, with None for what is missing and times as ISO text."""

    def plain(value: Any) -> Any:
        if value is pd.NA or value is pd.NaT or (isinstance(value, float) and value != value):
            return None
        return value.isoformat() if isinstance(value, pd.Timestamp) else value

    columns = [[plain(value) for value in frame[name].tolist()] for name in frame.columns]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]
