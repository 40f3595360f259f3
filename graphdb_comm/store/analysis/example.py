"""A first query for a user to try on an analysis."""

from __future__ import annotations

from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.selection import properties_of
from graphdb_comm.store.session.statements import as_text, as_written, statement


def example_query(state: AnalysisState) -> str | None:
    """None where Cypher cannot find the members."""
    if state.on_nodes == "nothing":
        return None
    name, selection, captions = state.name, state.selection, state.captions
    keys = [selection.key_of(label) for label in selection.labels] or [selection.key]
    shown = [f"n.{as_written(property)}" for property in dict.fromkeys(captions or keys) if property] or [
        "elementId(n)"
    ]
    filled = {
        "labels": ":" + "|".join(map(as_written, selection.labels)) if selection.labels else "",
        "analysis": as_text(name),
        "primary": as_written(name),
        # An event has a property called community too.
        "placed": as_written(name if selection.labels or "all" not in state.published else properties_of(name)["all"]),
        "n_name": shown[0] if len(shown) == 1 else f"coalesce({', '.join(shown)})",
    }
    return statement("stored/example" if state.on_nodes == "properties" else "stored/example_by_links", filled)
