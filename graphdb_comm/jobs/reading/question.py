"""What `match` is told of a new node, and that in terms of the model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.names import is_plain, spellings
from graphdb_comm.core.snapshot import HEAVIEST
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.node_names import keys_by_caption, looks_like_a_key
from graphdb_comm.jobs.reading.view import View
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import series
from graphdb_comm.sources.newcomer import BY_LINK, Newcomer, Ties
from graphdb_comm.store.analysis.indexes import index_statement
from graphdb_comm.store.graph.indexes import indexed_properties
from graphdb_comm.store.graph.selection import Selection
from graphdb_comm.store.graph.shared_names import SharedName, find_shared, naming_properties

_WHICH_TENANT = "Say which tenant the node would be in, with --tenant (tenant= in Python)."


class Question(NamedTuple):
    neighbours: dict[Any, float]
    shares: list[SharedName]
    vector: Any


@dataclass
class Names:
    """What the caller has called the model's rows, and what stands for none."""

    nodes: dict[int, Any] = field(default_factory=dict)
    shared: dict[int, SharedName] = field(default_factory=dict)
    unknown_nodes: list[Any] = field(default_factory=list)
    unknown_shared: list[SharedName] = field(default_factory=list)


def checked_question(nodes: Any, shares: Any, vector: Any) -> Question:
    if nodes is None and shares is None and vector is None:
        raise InputError("Say what the node would have: --node, --shares or --vector (nodes=, shares=, vector=).")
    weighed = nodes.items() if isinstance(nodes, Mapping) else [(name, 1.0) for name in _several(nodes)]
    for name, weight in weighed:
        if not isinstance(name, Hashable):
            raise InputError(
                f"{name!r} names no node. Give a list of keys or captions, or a map from each to a weight."
            )
        if not isinstance(weight, Real) or not abs(float(weight)) <= HEAVIEST:
            raise InputError(f"The weight for {name!r} is {weight!r}. Give a number.")
    if not isinstance(shares, Mapping | None):
        raise InputError("shares is a map from a label to its nodes, such as {'Phone': ['555-0101']}.")
    shared = [SharedName(label, _checked_name(it)) for label, own in (shares or {}).items() for it in _several(own)]
    vector = vector if vector is None or isinstance(vector, list | tuple) else np.asarray(vector).squeeze().tolist()
    return Question({spellings(name)[0]: float(weight) for name, weight in weighed}, shared, vector)


def _several(given: Any) -> list[Any]:
    """A form's empty field is no name."""
    is_one = isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable)
    return [it for it in ([given] if is_one else given) if it is not None]


def _checked_name(value: Any) -> Any:
    if isinstance(value, Mapping) and value and all(isinstance(it, str) for it in value):
        return dict(value)
    if not is_plain(value):
        raise InputError(
            f"{value!r} names no shared node. Give its key or caption, or a map such as {{'zip': '1011'}}."
        )
    return spellings(value)[0]


def check_against(question: Question, chosen: Selection, name: str) -> None:
    if question.vector is not None and not chosen.embedding:
        raise InputError(f"The analysis {name!r} has no vectors. To have some, run detect with --embedding.")
    for label in {it.label for it in question.shares}.difference(chosen.via):
        own = f"Its members share {series(chosen.via)}." if chosen.via else "To share some, run detect with --via."
        raise InputError(f"The analysis {name!r} links nobody by {label!r} nodes. {own}")
    if not chosen.negative and min(question.neighbours.values(), default=0) < 0:
        raise InputError(f"The analysis {name!r} takes no negative weights. For those, run detect with --negative.")


def newcomer_of(view: View, question: Question) -> tuple[Newcomer, Names]:
    """Without a tenant in view, it is in that of its neighbours."""
    model, names = view.model, Names()
    row_of = _node_rows(view, list(question.neighbours))
    names.nodes = {row: name for name, row in row_of.items()}
    names.unknown_nodes = [name for name in question.neighbours if name not in row_of]
    rows = np.fromiter(row_of.values(), np.int64, len(row_of))
    neighbours = Ties(rows, np.array([question.neighbours[it] for it in row_of]), np.full(len(rows), BY_LINK))
    tenants = {view.tenant_row} if view.tenant_row is not None else set(model.nodes.now.tenant[rows].tolist())
    if len(tenants) > 1 or (not tenants and view.state.selection.partition_by):
        raise InputError(_WHICH_TENANT)
    tenant = tenants.pop() if tenants else 0
    names.shared, known = _shared_rows(view, question.shares, tenant)
    names.unknown_shared = [name for place, name in enumerate(question.shares) if place not in known]
    return Newcomer(tenant, neighbours, np.array(sorted(names.shared), np.int64), question.vector), names


def _node_rows(view: View, names: list[Any]) -> dict[Any, int]:
    """Of those that the model has, by key or else by caption."""
    found = _by_key(view, {name: view.key(name) for name in names})
    words = [it for it in names if it not in found and view.scope.captions and not looks_like_a_key(view.scope, it)]
    found |= _by_key(view, keys_by_caption(view.scope, words))
    return {name: found[name] for name in names if name in found}


def _by_key(view: View, keys: dict[Any, Any]) -> dict[Any, int]:
    if not keys:
        return {}
    model, now = view.model, view.model.nodes.now
    rows = model.by_name.all(name_array([it for key in keys.values() for it in spellings(key)]))
    rows = rows if view.tenant_row is None else rows[now.tenant[rows] == view.tenant_row]
    rows = rows[model.memberships.counts(rows) > 0]
    row_of = dict(zip(now.name[rows].tolist(), rows.tolist(), strict=True))
    if len(row_of) < len(rows):
        raise InputError(_WHICH_TENANT)
    return {name: row_of[it] for name, key in keys.items() for it in reversed(spellings(key)) if it in row_of}


def _shared_rows(view: View, shares: list[SharedName], tenant: int) -> tuple[dict[int, SharedName], set[int]]:
    """Those that have members in the tenant, and the places of their names."""
    model, named, known = view.model, {}, set()
    if found := find_shared(view.scope, shares, partial(_naming, view)):
        addresses = model.addresses_of(ElementIds.plain([it.element_id for it in found]))
        rows = model.shared_by_address.find(addresses, np.full(len(found), tenant))
        for (place, _, present), row in zip(found, rows.tolist(), strict=True):
            if row < 0 or not model.shared.now.members[row]:
                continue
            # With none of its members left, it is another node that has been given the same element id.
            if present is None or present.intersection(model.nodes.now.name[model.sharers(np.array([row]))].tolist()):
                named[row] = shares[place]
                known.add(place)
    return named, known


def _naming(view: View, label: str) -> dict[str, set[type]]:
    """Found once for each full run and process, with advice on the indexes that it lacks."""
    remembered, connection = view.analysis.database.naming, view.scope.connection
    if not remembered.get(key := (view.state.name, view.state.detected_at, label)):
        indexed = indexed_properties(connection, label)
        remembered[key] = naming_properties(view.scope, label, indexed or set())
        for property in sorted(remembered[key].keys() - indexed) if indexed is not None else ():
            advice = index_statement(label, property)
            log.warning("Looking for a shared node scans all %s nodes. To spare that, run: %s", label, advice)
    return remembered[key]
