"""Refusing a selection that names a property which nothing in its graph has, since that is a misspelling."""

from __future__ import annotations

from dataclasses import replace

from graphdb_comm.errors import InputError
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import DEFAULT_KEY, DEFAULT_WEIGHT, Selection

_LISTED = 40


def check_properties(scope: Scope, stored: Selection) -> None:
    """What the `stored` selection names already is not checked, but for the tenants: without them all are pooled."""
    chosen = scope.selection
    for property in chosen.partition_by:
        _require_on_nodes(scope, chosen.labels, property, "--partition-by")
    if chosen.embedding and chosen.embedding != stored.embedding:
        _require_on_nodes(scope, chosen.labels, chosen.embedding, "--embedding")
    for caption in chosen.caption:
        if caption not in stored.caption:  # it may be that of a shared node or a neighbour
            _require_on_nodes(scope, (), caption, "--caption")
    if chosen.key and chosen.key not in (stored.key, DEFAULT_KEY):
        _require_on_nodes(scope, chosen.labels, chosen.key, "--key")
    for label, key in chosen.keys:
        if (label, key) not in stored.keys:
            _require_on_nodes(scope, (label,), key, "--key")
    if chosen.weight and chosen.weight not in (stored.weight, DEFAULT_WEIGHT) and not chosen.query:
        _require_on_links(scope, chosen.types + chosen.also if chosen.types else (), chosen.weight)
    for type, weight in chosen.weights:
        if isinstance(weight, str) and weight != DEFAULT_WEIGHT and (type, weight) not in stored.weights:
            _require_on_links(scope, (type,), weight)


def property_names(scope: Scope) -> list[str]:
    """Those of the scope's nodes, the commonest first."""
    in_tenant, tenant = scope.in_tenants()
    return scope.connection.read(scope.statement("read/property_names", in_tenant=in_tenant), tenant=tenant)["names"]


def _require_on_nodes(scope: Scope, labels: tuple[str, ...], property: str, flag: str) -> None:
    scope = replace(scope, selection=Selection(labels))
    if scope.connection.read(scope.statement("read/lacks_node_property"), property=property)["lacks"]:
        names = property_names(scope)
        raise _refusal(f"node with the label {'|'.join(labels)}" if labels else "node", property, flag, names)


def _require_on_links(scope: Scope, types: tuple[str, ...], property: str) -> None:
    scope = replace(scope, selection=Selection(scope.selection.labels, types))
    if scope.connection.read(scope.statement("read/lacks_link_property"), property=property)["lacks"]:
        names = scope.connection.read(scope.statement("read/link_property_names"))["names"]
        raise _refusal(f"{'|'.join(types)} relationship" if types else "relationship", property, "--weight", names)


def _refusal(holder: str, property: str, flag: str, names: list[str]) -> InputError:
    listing = ", ".join(names[:_LISTED]) + (", ..." if len(names) > _LISTED else "")
    others = f"They have: {listing}." if names else "They have no properties."
    return InputError(f"No {holder} has the property {property!r}, which {flag} names. {others}")
