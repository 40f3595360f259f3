"""Reading what may describe a community: its members' properties, labels and neighbours."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from graphdb_comm.core.features import LONGEST_TEXT, MOST_ITEMS, MOST_PROPERTIES, Feature, feature_of, is_telling
from graphdb_comm.core.names import require_existing
from graphdb_comm.core.snapshot import Incidence, Nodes
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.graph.captions import labels_and_values
from graphdb_comm.store.graph.foreign_nodes import are_foreign
from graphdb_comm.store.graph.named_properties import property_names
from graphdb_comm.store.graph.scope import Scope, tokens
from graphdb_comm.store.graph.selection import Selection
from graphdb_comm.store.graph.shared_nodes import read_incidence
from graphdb_comm.store.session.threads import in_parallel

_VALUES_AT_ONCE = 50_000


def read_features(
    scope: Scope, nodes: Nodes, shared: Incidence | None, by: Sequence[str] | None, owned: Collection[str]
) -> list[Feature]:
    """Those that `by` names, or else all that may tell something. `owned` are the properties of analyses."""
    chosen, labels = scope.selection, tokens(scope.connection)[0]
    with task("Reading the nodes' properties"):
        names = property_names(scope)
        if by is None:
            passed = {*owned, *chosen.key_properties, *chosen.partition_by, chosen.embedding or ""}
            names = [name for name in names if name not in passed][:MOST_PROPERTIES]
            found = [it for it in _read_values(scope, nodes, names, with_labels=len(labels) > 1) if is_telling(it)]
            return found + ([_of_nodes(scope, _of_own_tenant(scope, nodes, shared))] if shared else [])
        _check_names(scope, [name for name in by if name not in (*names, *labels)], names, labels)
        found = _read_values(scope, nodes, [name for name in by if name in names], with_labels=False)
    for label in filter(labels.__contains__, by):
        near = replace(scope, selection=Selection(chosen.labels, via=(label,), caption=chosen.caption))
        # A shared node may lie at the end of a path.
        near = replace(scope, selection=replace(chosen, via=(label,))) if label in chosen.via else near
        found.append(_of_nodes(near, _of_own_tenant(scope, nodes, read_incidence(near, nodes)[0])))
    return found


def _check_names(scope: Scope, unknown: list[str], names: list[str], labels: list[str]) -> None:
    """A tenant may lack a property that others have. It is offered only its own."""
    if scope.tenants and unknown:
        of_all = property_names(replace(scope, tenants=()))
        require_existing([name for name in unknown if name not in of_all], names, "node property or label", "tenant")
    else:
        require_existing(unknown, [*names, *labels], "node property or label")


def _of_own_tenant(scope: Scope, nodes: Nodes, incidence: Incidence) -> Incidence:
    """Without what a member shares that is another tenant's."""
    return incidence.take(~are_foreign(scope, incidence.shared_ids, incidence.shared, nodes.tenants[incidence.members]))


def _read_values(scope: Scope, nodes: Nodes, names: list[str], *, with_labels: bool) -> list[Feature]:
    count, text = len(nodes.names), scope.statement("read/short_values")
    columns, size = np.full((len(names) + 1, count), None), _VALUES_AT_ONCE // (len(names) + 2)

    def read(at: int) -> tuple[int, Any]:
        page = {"ids": nodes.element_ids[at : at + size].tolist(), "names": names, "with_labels": with_labels}
        return at, scope.connection.read(text, page=page, longest=LONGEST_TEXT, most_items=MOST_ITEMS)

    for at, (places, labels, values) in in_parallel(read, range(0, count if names or with_labels else 0, size)):
        for column, own in zip(columns, [*values, labels] if with_labels else values, strict=False):
            column[at:][places] = np.fromiter(own, object, len(own))
    return [
        feature_of(name, it.tolist())
        for name, it in zip([*names, "label"] if with_labels else names, columns, strict=False)
    ]


def _of_nodes(scope: Scope, incidence: Incidence) -> Feature:
    return Feature("", incidence.members, incidence.shared, partial(_named, scope, incidence))


def _named(scope: Scope, incidence: Incidence, shared: np.ndarray) -> list[tuple[str, Any]]:
    return labels_and_values(scope, incidence.shared_ids[shared].tolist())
