"""The tenant that a job is asked for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from graphdb_comm.core.tenants import tenants_meant
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.runtime.wording import series
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.decoding import hashable
from graphdb_comm.store.graph.scope import Scope


def tenant_row(current: LoadedModel, tenant: Any) -> int | None:
    if tenant is None:
        return None
    if (row := _known_row(current, tenant)) is None:
        raise no_such_tenant(current.state, names_meant(current.state, tenant)[0])
    return row


def narrowed(analysis: NamedAnalysis, current: LoadedModel, tenant: Any) -> tuple[Scope, np.ndarray | None]:
    """For a job that may meet a new tenant: the scope that reads it, and its row if it has one. None is for all."""
    scope = analysis.scope(current.state)
    if tenant is None:
        return scope, None
    if (row := _known_row(current, tenant)) is None:
        return replace(scope, tenants=tuple(names_meant(current.state, tenant))), np.zeros(0, np.int64)
    return replace(scope, tenants=(current.model.tenants.now.name[row],)), np.array([row])


def no_such_tenant(state: AnalysisState, name: Any) -> InputError:
    return InputError(
        f"The analysis {state.name!r} has no tenant {name!r}. Check its spelling against the nodes' "
        f"{series(map(repr, state.selection.partition_by))}, and run sync if it is new."
    )


def _known_row(current: LoadedModel, tenant: Any) -> int | None:
    """A command line can give only text, so a tenant also goes by how it is printed."""
    tenants, meant = current.model.tenants, names_meant(current.state, tenant)
    rows = current.model.tenant_rows(np.fromiter(meant, object, len(meant)), adding=False).tolist()
    as_printed = (row for row in range(1, tenants.count) if str(tenants.now.name[row]) == str(meant[0]))
    return next((row for row in rows if row >= 0), None) if max(rows) >= 0 else next(as_printed, None)


def names_meant(state: AnalysisState, tenant: Any) -> list[Any]:
    """The names that this may stand for, whether or not the analysis has met them."""
    if not state.selection.partition_by:
        raise InputError(f"The analysis {state.name!r} has no tenants. To have some, run detect with --partition-by.")
    return [hashable(name) for name in tenants_meant(tenant, state.selection.partition_by)]
