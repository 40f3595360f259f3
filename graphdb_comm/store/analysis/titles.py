"""The titles on the summaries. One is the user's unless it equals `auto_title`, the copy of what `describe` wrote."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from graphdb_comm.store.analysis import removing
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows
from graphdb_comm.store.session.lease import Lease

_MOST_LOOKED_UP = 2_000  # ids; for more, all titles are read


class AutoTitle(NamedTuple):
    """With what an update needs to tell that it no longer fits."""

    id: int
    text: str | None  # None once an update has removed it
    nodes: list[int] | None  # the entries of the members that it names
    leeway: int | None  # how many members may still come or go
    by: str | None  # the argument of `describe`, as JSON


def write_titles(scope: Scope, lease: Lease, titles: Sequence[AutoTitle]) -> None:
    """Of communities of any levels. A title of the user's stays."""
    for rows in removing.in_batches(list(map(tuple, titles))):
        lease.write(scope.for_both_parts("write/titles"), {"titles": {"lower": rows, "upper": rows}})


def read_auto_titles(scope: Scope) -> list[AutoTitle]:
    texts = scope.for_both_parts("stored/auto_titles")
    return [AutoTitle._make(row) for text in texts for row in all_rows(scope.connection, text, name=scope.name)]


def read_titles(scope: Scope, ids: Sequence[int], *, only_users: bool = False) -> dict[int, str]:
    """By id, for those of these communities that have one."""
    is_few, wanted = len(ids) <= _MOST_LOOKED_UP, set(ids)
    return {
        id: str(title)
        for text in scope.for_both_parts("stored/titles" if is_few else "stored/all_titles")
        for id, title, is_ours in scope.connection.read(text, name=scope.name, page={"ids": ids if is_few else []})[0]
        if id in wanted and not (only_users and is_ours)
    }
