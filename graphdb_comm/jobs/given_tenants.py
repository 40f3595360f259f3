"""`partition_by` for a graph in memory, where the tenants stand in node attributes."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.core.names import require_existing
from graphdb_comm.core.tenants import tenant_of
from graphdb_comm.errors import InputError


class GivenTenants(NamedTuple):
    edges: EdgeList  # without the rows that join two tenants
    attributes: tuple[str, ...] = ()
    names: np.ndarray | None = None  # of each node's tenant
    numbers: np.ndarray | None = None  # the same, from 0
    across: int = 0  # the rows that were left out


def by_tenant(edges: EdgeList, partition_by: Any) -> GivenTenants:
    """`partition_by` names one attribute or several. If it is None or empty, there are no tenants."""
    given = partition_by if isinstance(partition_by, list | tuple) else [partition_by]
    if not all(it is None or isinstance(it, str) for it in given):
        raise InputError("partition_by takes the name of a node attribute, or a list of names. Give them with nodes=.")
    if not (attributes := tuple(dict.fromkeys(filter(None, given)))):
        return GivenTenants(edges)
    existing = [name for name, values in edges.attributes.items() if any(it is not None for it in values)]
    require_existing(attributes, existing, "node attribute", "graph")
    columns = (map(_hashable, edges.attributes[name]) for name in attributes)
    names = np.fromiter(map(tenant_of, zip(*columns, strict=True)), object, len(edges.names))
    numbers = pd.factorize(names)[0] + 1
    is_inside = numbers[edges.sources] == numbers[edges.targets]
    weights = None if edges.weights is None else edges.weights[is_inside]
    inside = EdgeList(edges.names, edges.sources[is_inside], edges.targets[is_inside], weights)
    return GivenTenants(inside, attributes, names, numbers, int(np.count_nonzero(~is_inside)))


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value
