"""The key that a uniqueness constraint gives a new analysis whose nodes have no usable `id`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from graphdb_comm.changes.nodes import repeated
from graphdb_comm.store.analysis.indexes import unique_properties
from graphdb_comm.store.graph.nodes import read_nodes
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import Selection


def keyed_by_constraints(scope: Scope) -> Selection | None:
    """The selection with such a key, if that names most of the nodes and no two alike.

    A constraint holds only within its label and only for the nodes that have the property, so the nodes are read.
    """
    for chosen in _candidates(scope):
        nodes = read_nodes(replace(scope, selection=chosen))
        if 2 * nodes.is_keyless.sum() < len(nodes.names) and not repeated(nodes).any():
            return chosen
    return None


def _candidates(scope: Scope) -> Iterator[Selection]:
    """The simplest first."""
    chosen, unique = scope.selection, unique_properties(scope.connection, besides=scope.selection.partition_by)
    keys = tuple(
        (label, unique[label])
        for label in scope.indexed_labels
        if label in unique and replace(scope, selection=Selection((label,))).count_nodes()
    )
    properties = {key for _, key in keys}
    if len(properties) == 1:
        yield replace(chosen, key=properties.pop())
    elif properties:
        yield replace(chosen, keys=keys)
    if len(keys) > 1:
        yield replace(chosen, keys=keys, qualified_keys=True)
