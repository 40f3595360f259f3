"""Titles on the summaries."""

from __future__ import annotations

from graphdb_comm.store.analysis import removing
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease


def write_titles(scope: Scope, lease: Lease, titles: list[tuple[int, str]]) -> None:
    """Of communities of any levels, by id."""
    for rows in removing.in_batches(titles):
        lease.write(scope.for_both_parts("write/titles"), {"titles": {"lower": rows, "upper": rows}})
