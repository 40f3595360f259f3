"""Counts about nodes whose links need not come to the client."""

from __future__ import annotations

from graphdb_comm.core.snapshot import HEAVIEST
from graphdb_comm.store.scope import Scope


def read_strengths(scope: Scope, element_ids: list[str]) -> dict[str, float]:
    ids, degrees, strengths = scope.connection.read(
        scope.statement("read/degrees"), page={"ids": element_ids}, heaviest=HEAVIEST
    )
    return dict(zip(ids, strengths if scope.selection.weight else degrees, strict=True))


def read_common_neighbours(scope: Scope, element_ids: list[str], neighbours: list[str]) -> dict[str, int]:
    """For each of the nodes, how many of `neighbours` it is linked to."""
    page = {"ids": element_ids, "neighbours": neighbours}
    return dict(zip(*scope.connection.read(scope.statement("read/common_neighbours"), page=page), strict=True))
