"""A first query for a user to try on an analysis."""

from __future__ import annotations

from graphdb_comm.store.graph.selection import Selection, properties_of
from graphdb_comm.store.session.statements import as_written, statement


def example_query(name: str, selection: Selection, captions: tuple[str, ...], lean: bool) -> str:
    keys = [selection.key_of(label) for label in selection.labels] or [selection.key]
    shown = [f"n.{as_written(property)}" for property in dict.fromkeys(captions or keys) if property] or [
        "elementId(n)"
    ]
    filled = {
        "labels": ":" + "|".join(map(as_written, selection.labels)) if selection.labels else "",
        "primary": as_written(name),
        # An event has a property called community too.
        "placed": as_written(name if selection.labels or lean else properties_of(name)["all"]),
        "n_name": shown[0] if len(shown) == 1 else f"coalesce({', '.join(shown)})",
    }
    return statement("stored/example", filled)
