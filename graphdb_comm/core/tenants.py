"""A tenant's name: the value of the property that `partition_by` names, or a tuple where it names several."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from graphdb_comm.core.names import spellings
from graphdb_comm.errors import InputError


def tenant_of(values: Sequence[Any]) -> Any:
    """From a value or None for each property. The nodes that have none of them are the tenant None."""
    if all(value is None for value in values):
        return None
    return tuple(values) if len(values) > 1 else values[0]


def values_of(tenant: Any, properties: Sequence[str]) -> dict[str, Any]:
    """What a node of this tenant has in each property."""
    if tenant is None or len(properties) == 1:
        return dict.fromkeys(properties, tenant)
    return dict(zip(properties, tenant, strict=True))


def tenants_meant(given: Any, properties: Sequence[str]) -> list[Any]:
    """The names that a caller may mean, the likeliest first: a command line cannot tell the text 7 from the number.

    Several values are a sequence, a mapping by property, or text with commas, in which an empty one stands for none.
    """
    if isinstance(given, Mapping) and given.keys() == set(properties):
        values = [given[property] for property in properties]
    elif len(properties) > 1 and isinstance(given, str):
        values = [value or None for value in given.split(",")]
    else:
        values = list(given) if len(properties) > 1 and isinstance(given, list | tuple) else [given]
    if len(values) != len(properties) or any(isinstance(value, Mapping | set) for value in values):
        example = f"a value for each of {', '.join(properties)}, in that order and with commas between"
        raise InputError(f"{given!r} names no tenant. Give {example if properties[1:] else 'one value'}.")
    values = [tuple(value) if isinstance(value, list) else value for value in values]
    return [tenant_of(each) for each in product(*map(spellings, values))]


def as_property(tenant: Any) -> Any:
    """As Neo4j can store it: a list holds one type and no null, so any other becomes a list of texts."""
    if isinstance(tenant, tuple) and (len(set(map(type, tenant))) > 1 or any(type(it) is tuple for it in tenant)):
        return tuple("" if value is None else str(value) for value in tenant)
    return tenant
