"""A first query for a user to try on an analysis."""

from __future__ import annotations

from graphdb_comm.store.selection import Selection
from graphdb_comm.store.statements import as_written, statement


def example_query(name: str, selection: Selection) -> str:
    holes = {
        "labels": ":" + "|".join(map(as_written, selection.labels)) if selection.labels else "",
        "primary": as_written(name),
        "n_name": f"n.{as_written(selection.key)}" if selection.key else "elementId(n)",
    }
    return statement("stored/example", holes)
