"""Reading an analysis's results."""

from __future__ import annotations

from typing import Any

from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.store.connection import all_rows
from graphdb_comm.store.decoding import decode_nodes
from graphdb_comm.store.nodes import summary_rows
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.statements import statement


def read_members(scope: Scope, communities: list[int]) -> Nodes:
    nodes = decode_nodes(all_rows(scope.connection, scope.statement("stored/members"), page={"ids": communities}))
    return nodes.take(rank_order(nodes.names))


def read_events(scope: Scope, since: int, level: int = 0) -> list[list[Any]]:
    text = scope.statement("stored/events", event_label="CommunityUpperEvent" if level else "CommunityEvent")
    return all_rows(scope.connection, text, name=scope.name, since=since, level=level)


def read_listing(scope: Scope, level: int) -> list[list[Any]]:
    """Each community of the level: id, size, volume, churn, name, parent, and the version of its last change."""
    rows = summary_rows(scope, "CommunityUpperSummary" if level else "CommunitySummary", statement("parts/listed_row"))
    return [row[:-1] for row in rows if row[-1] == level]


def read_status(scope: Scope) -> tuple[int, int]:
    """The count of communities, and the server's clock in milliseconds."""
    communities, now = scope.connection.read(scope.statement("stored/status"), name=scope.name)
    return communities, now


def read_descendants(scope: Scope, upper_ids: list[int]) -> list[int]:
    """The communities of level 0 under these."""
    return scope.connection.read(scope.statement("stored/descendants"), name=scope.name, page={"ids": upper_ids})["ids"]


def read_descent(scope: Scope, id: int) -> tuple[int, list[int]]:
    """A community's level, and the communities of level 0 under it."""
    level = (
        scope.connection.read(scope.statement("stored/level"), name=scope.name, id=id)["level"] if scope.levels else 0
    )
    return level, read_descendants(scope, [id]) if level else []
