"""Checking, in a write, that a node is of the tenant that the model has it in."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from graphdb_comm.core.tenants import values_of
from graphdb_comm.store.graph.scope import Scope


def is_in_tenant(scope: Scope) -> str:
    """The condition on `n`, against `p.tenants[i]`."""
    return scope.statement("parts/is_in_tenant") if scope.selection.partition_by else "true"


def tenant_values(scope: Scope, tenants: Iterable[Any]) -> list[list[Any]]:
    """As `p.tenants`. With an empty list there, any tenant will do."""
    properties = scope.selection.partition_by
    return [list(values_of(tenant, properties).values()) for tenant in tenants] if properties else []
