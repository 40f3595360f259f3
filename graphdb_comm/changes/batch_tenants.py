"""The tenants of the nodes that a batch names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from graphdb_comm.core.changes import Change, named_nodes
from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.names import spellings
from graphdb_comm.errors import InputError
from graphdb_comm.model.model import Model


def plain_tenants(model: Model, changes: Sequence[Change]) -> dict[Any, Any] | None:
    """Each name's tenant, where the model has all of them in just one, and no change joins two. Else None."""
    names = named_nodes(changes)
    rows = model.by_name.all(name_array([key for name in names for key in spellings(name)]))
    rows = rows[model.is_remembered(rows)]
    keys, tenants = model.nodes.now.name[rows], model.tenants.now.name[model.nodes.now.tenant[rows]]
    found = tenants_by_name(names, keys, tenants)
    if any(len(own) != 1 for own in found.values()):
        return None
    is_inside = all(change.target is None or found[change.source] == found[change.target] for change in changes)
    return {name: own.pop() for name, own in found.items()} if is_inside else None


def tenants_by_name(names: Sequence[Any], keys: np.ndarray, tenants: np.ndarray) -> dict[Any, set[Any]]:
    """For each name, the tenants of those of these nodes that have it, in either spelling."""
    having = defaultdict(set)
    for key, tenant in zip(keys.tolist(), tenants.tolist(), strict=True):
        having[key].add(tenant)
    return {name: {tenant for key in spellings(name) for tenant in having.get(key, ())} for name in names}


def with_neighbours_tenants(changes: Sequence[Change], known: Mapping[Any, Any]) -> dict[Any, Any]:
    """Each name's tenant. A new node has that of the known ones that the batch links it to, directly or not."""
    neighbours, tenant_of = defaultdict(list), dict(known)
    for change in changes:
        if change.target is not None and change.weight:
            neighbours[change.source].append(change.target)
            neighbours[change.target].append(change.source)
    for name in (reached := list(known)):
        for other in neighbours[name]:
            if other not in tenant_of:
                tenant_of[other] = tenant_of[name]
                reached.append(other)
            elif other not in known and tenant_of[other] != tenant_of[name]:
                raise InputError(
                    f"The batch links the new node {other!r} to several tenants. "
                    "Apply each tenant's changes with --tenant (tenant= in Python)."
                )
    return {name: tenant_of.get(name) for name in named_nodes(changes)}


def likeliest_tenant(model: Model, meant: Sequence[Any]) -> Any:
    """Of the spellings of a name: one that the model has, or else one of the types that its latest tenant has."""
    known = model.tenant_rows(np.fromiter(meant, object, len(meant)), adding=False) >= 0
    if known.any():
        return meant[int(known.argmax())]
    names = model.tenants.now.name[1 : model.tenants.count]
    for name in names.tolist():
        if not isinstance(name, str) and str(name) == meant[0]:  # as a date is given on a command line
            return name
    return next((name for name in meant if len(names) and _types(name) == _types(names[-1])), meant[0])


def _types(name: Any) -> list[type]:
    return list(map(type, name)) if isinstance(name, tuple) else [type(name)]
