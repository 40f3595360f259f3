"""Reading an analysis's results."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.store.connection import all_rows
from graphdb_comm.store.decoding import decode_nodes
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.threads import in_parallel

_CAPTION_PAGE = 20_000


def read_members(scope: Scope, community: int) -> Nodes:
    nodes = decode_nodes(all_rows(scope.connection, scope.statement("stored/members"), community=community))
    return nodes.take(rank_order(nodes.names))


def read_events(scope: Scope, since: int) -> list[list[Any]]:
    return all_rows(scope.connection, scope.statement("stored/events"), name=scope.name, since=since)


def read_status(scope: Scope) -> tuple[int, int]:
    """The count of communities, and the server's clock in milliseconds."""
    communities, now = scope.connection.read(scope.statement("stored/status"), name=scope.name)
    return communities, now


def read_captions(scope: Scope, element_ids: ElementIds) -> list[str | None]:
    """Each node's name, title or label property."""
    text, captions = scope.statement("read/captions"), np.full(len(element_ids), None, object)

    def read(at: int) -> Any:
        return at, *scope.connection.read(text, page={"ids": element_ids[at : at + _CAPTION_PAGE].tolist()})

    for at, places, values in in_parallel(read, range(0, len(element_ids), _CAPTION_PAGE)):
        captions[at + np.array(places, np.int64)] = values
    return captions.tolist()
