"""The history of a live analysis, as the page shows it."""

from __future__ import annotations

from typing import Any

import pandas as pd

LISTED_EVENTS = 1000  # of each kind, so that routine growth cannot crowd out a merge
_COLUMNS = 40


def timeline(events: pd.DataFrame) -> dict[str, Any]:
    """Counts of all events by kind and run of versions, and the latest events one by one, newest first."""
    if events.empty:
        return {"total": 0, "events": []}
    events = events.assign(at=pd.to_datetime(events["at"], utc=True))
    kept_its_size = (events["kind"] == "grew") & (events["gained"] == events["lost"]).fillna(False)
    events["kind"] = events["kind"].astype(object).mask(kept_its_size, "swapped")
    events = events.sort_values(["version", "size"], ascending=False, kind="stable")
    first, last = int(events["version"].min()), int(events["version"].max())
    step = (last - first) // _COLUMNS + 1
    events["column"] = (events["version"] - first) // step
    cells = events.groupby(["column", "kind"])["at"].agg(["size", "min"])
    return {
        "total": len(events),
        "first": first,
        "last": last,
        "step": step,
        "cells": [
            {"column": int(column), "kind": kind, "count": int(count), "at": _minute(at)}
            for (column, kind), count, at in cells.itertuples()
        ],
        "events": [_event(row) for row in events.groupby("kind").head(LISTED_EVENTS).to_dict("records")],
    }


def _event(row: dict[Any, Any]) -> dict[str, Any]:
    return {
        "kind": row["kind"],
        "at": _minute(row["at"]),
        **{name: None if pd.isna(row[name]) else str(int(row[name])) for name in ("community", "other")},
        **{
            name: 0 if pd.isna(row[name]) else int(row[name])
            for name in ("version", "column", "size", "gained", "lost")
        },
    }


def _minute(at: pd.Timestamp) -> str:
    return at.strftime("%Y-%m-%d %H:%M")
