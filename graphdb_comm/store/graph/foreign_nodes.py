"""Telling which shared nodes and neighbours are another tenant's. One that has no tenant is everybody's."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.store.graph.decoding import decode_values
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.threads import in_parallel

_PAGE = 20_000


def are_foreign(scope: Scope, element_ids: ElementIds, places: np.ndarray, tenants: np.ndarray) -> np.ndarray:
    """For each of the `places` among these nodes, whether that node is of another tenant than the one beside it."""
    text, count = scope.statement("read/tenants"), len(element_ids)
    has_tenant, theirs = np.zeros(count, np.bool_), np.full(count, None)

    def read(at: int) -> None:
        found, values = scope.connection.read(text, page={"ids": element_ids[at : at + _PAGE].tolist()})
        has_tenant[at:][found], theirs[at:][found] = True, decode_values(values, len(found))

    if scope.selection.partition_by:
        list(in_parallel(read, range(0, count, _PAGE)))
    return has_tenant[places] & (theirs[places] != tenants)
