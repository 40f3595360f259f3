"""The tenant that a listing is asked for."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.core.tenants import tenants_meant
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.named_analysis import LoadedModel
from graphdb_comm.runtime.wording import series
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.decoding import hashable


def tenant_row(current: LoadedModel, tenant: Any) -> int | None:
    """A command line can give only text, so a tenant also goes by how it is printed."""
    if tenant is None:
        return None
    state, tenants, meant = current.state, current.model.tenants, names_meant(current.state, tenant)
    rows = current.model.tenant_rows(np.fromiter(meant, object, len(meant)), adding=False).tolist()
    rows = [row for row in rows if row >= 0] or [
        row for row in range(1, tenants.count) if str(tenants.now.name[row]) == str(meant[0])
    ]
    if not rows:
        raise InputError(
            f"The analysis {state.name!r} has no tenant {meant[0]!r}. Check its spelling against the nodes' "
            f"{series(map(repr, state.selection.partition_by))}, and run sync if it is new."
        )
    return rows[0]


def names_meant(state: AnalysisState, tenant: Any) -> list[Any]:
    """The names that this may stand for, whether or not the analysis has met them."""
    if not state.selection.partition_by:
        raise InputError(f"The analysis {state.name!r} has no tenants. To have some, run detect with --partition-by.")
    return [hashable(name) for name in tenants_meant(tenant, state.selection.partition_by)]
