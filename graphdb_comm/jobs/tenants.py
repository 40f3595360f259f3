"""The tenant that a listing is asked for."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from graphdb_comm.core.names import spellings
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.named_analysis import LoadedModel
from graphdb_comm.store.analysis.versions import read_versions
from graphdb_comm.store.graph.decoding import hashable
from graphdb_comm.store.graph.scope import Scope


def tenant_row(current: LoadedModel, tenant: Any) -> int | None:
    """A command line can give only text, so a tenant also goes by how it is printed."""
    if tenant is None:
        return None
    state, tenants, name = current.state, current.model.tenants, hashable(spellings(tenant)[0])
    if not state.selection.partition_by:
        raise InputError(f"The analysis {state.name!r} has no tenants. To have some, run detect with --partition-by.")
    names = tenants.now.name[: tenants.count].tolist()
    row_of = {str(it): row for row, it in enumerate(names) if row} | {it: row for row, it in enumerate(names)}
    if not isinstance(name, Hashable) or (row := row_of.get(name, row_of.get(str(name)))) is None:
        raise InputError(
            f"The analysis {state.name!r} has no tenant {name!r}. Check its spelling against the nodes' "
            f"{state.selection.partition_by!r}, and run sync if it is new."
        )
    return row


def are_of(names: np.ndarray, current: LoadedModel, row: int) -> np.ndarray:
    """Flags those of these tenants' names that are this row's."""
    return names == current.model.tenants.now.name[row : row + 1]


def ids_of_tenant(scope: Scope, current: LoadedModel, row: int, since: int) -> set[int]:
    """Of its communities, with those that have ended after that version."""
    table, alive = current.model.communities.now, current.model.alive()
    ids = set(table.id[alive[table.tenant[alive] == row]].tolist())
    for placements, _ in read_versions(scope, current.state, since).values():
        own = placements.take(np.flatnonzero(are_of(placements.tenants, current, row)))
        ids.update(own.lines[own.places].ravel().tolist())
    return ids - {-1}
