"""Changing the user's relationships.

A transaction locks the nodes and relationships that its changes touch, reads them, and plays the changes on what it has
read. So whatever other clients have done since the plan, no change is lost.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import neo4j

from graphdb_comm.changes.batch import OwnType, named_pairs, sums_of, weights_of
from graphdb_comm.changes.batch_part import BatchPart
from graphdb_comm.changes.pair_links import Pair, PairLinks, PairSum, Relationship, Sums, pair_of, play
from graphdb_comm.core.changes import needed_nodes
from graphdb_comm.core.tenants import values_of
from graphdb_comm.errors import InputError
from graphdb_comm.store.graph.decoding import decode_nodes
from graphdb_comm.store.graph.new_names import new_label, new_type
from graphdb_comm.store.graph.same_tenant import is_in_tenant, tenant_values
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import Selection
from graphdb_comm.store.session.connection import record_of
from graphdb_comm.store.session.locks import Locks, in_lock_order
from graphdb_comm.store.session.statements import quoted, together

_UNLIMITED = 2**40
_PAIRS_AT_ONCE = 10_000

Ids = dict[int, str]  # element ids by the model's rows


class Played(NamedTuple):
    """What a transaction makes of the changes."""

    statements: list[str]  # that it has yet to run
    values: dict[str, Any]
    is_whole: bool  # else a removal has more relationships to go
    sums: Sums
    changed: int  # pairs
    element_ids: Ids  # of the nodes that it has created, or found elsewhere


class _Locked(NamedTuple):
    element_id: str
    start: str
    end: str
    type: str
    weight: Any


def own_type(selection: Selection, type: str) -> OwnType:
    weight = dict(selection.weights).get(type)
    return OwnType(
        type, selection.weighed_as(type).weighing, 1 if weight is None or isinstance(weight, str) else weight
    )


class ChangeWriter:
    def __init__(self, scope: Scope, part: BatchPart) -> None:
        self._selected, self._part, chosen = scope, part, scope.selection
        self._own = own_type(chosen, self._type) if chosen.weights else None
        self._scope = replace(scope, selection=chosen.weighed_as(self._own.name)) if self._own else scope
        self._seen: Ids = {row: node.element_id for row, node in part.nodes.items() if node.element_id}

    @cached_property
    def _type(self) -> str:
        return new_type(self._selected, self._part.type)

    @cached_property
    def _label(self) -> str:
        return new_label(self._selected, self._part.label)

    def locks(self, more: Sequence[str]) -> Locks:
        return Locks([*self._seen.values(), *more], *self._ends(self._seen))

    def play(self, transaction: neo4j.Transaction, also_locked: Sequence[str]) -> Played:
        part, chosen, ids = self._part, self._selected.selection, dict(self._seen)
        limit = part.most_removed or _UNLIMITED
        locked, sample = self._lock(transaction, ids, also_locked, limit)
        locked_of, weighing = _by_pair(locked, ids), self._scope.selection.weighing
        pairs = {
            pair: PairLinks(weighing, weights_of([Relationship(it.type, it.weight) for it in its], self._own))
            for pair, its in locked_of.items()
        }
        play(part.changes, part.node_of, pairs, weighing)
        changed = {pair: links for pair, links in pairs.items() if links.is_changed}
        values = {"links": _link_values(changed, locked_of, ids, sample, weighted=weighing.weighted)}
        type = self._type if values["links"]["starts"] or chosen.types else "_"
        statements = [self._scope.statement("write/change_links", new_type=quoted(type))]
        if chosen.is_filtered or chosen.weights:  # only the server can tell what those make of a change
            record_of(transaction, statements.pop(), values)
            named = [pair for pair in named_pairs(part.changes, part.node_of) if pair[0] in ids and pair[1] in ids]
            stored = read_pairs(self._selected, [(ids[one], ids[other]) for one, other in named], transaction)
            pairs = {
                pair: PairLinks(chosen.weighing, weights_of(its, None)) for pair, its in zip(named, stored, strict=True)
            }
        found = {row: id for row, id in ids.items() if id != self._seen.get(row)}
        sums = dict.fromkeys(named_pairs(part.changes, part.node_of), PairSum()) | sums_of(pairs)
        return Played(statements, values, len(locked) < limit, sums, len(changed), found)

    def _ids_of(self, ids: Ids, names: Iterable[Any]) -> list[str]:
        return [ids[row] for name in names if (row := self._part.node_of[name]) in ids]

    def _ends(self, ids: Ids) -> tuple[list[str], list[str]]:
        """Of the pairs that the changes name."""
        ends = (self._ids_of(ids, change[1:3]) for change in self._part.changes if change.target is not None)
        pairs = sorted({(min(pair), max(pair)) for pair in ends if len(set(pair)) == 2})
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def _lock(
        self, transaction: neo4j.Transaction, ids: Ids, more: Sequence[str], limit: int
    ) -> tuple[list[_Locked], list[Any]]:
        """The relationships that the changes touch, and the weights of a few others. It brings `ids` up to date."""
        part = self._part
        first, nodes_text, again = link_locks(self._scope, "collect(r) AS locked")
        text = self._scope.statement(
            "lock/links",
            lock_first=first,
            lock_nodes=nodes_text,
            lock_again=again,
            n_is_in_tenant=is_in_tenant(self._scope),
        )
        needed = {part.node_of[name] for name in needed_nodes(part.changes)}
        while True:
            if wanted := sorted(needed - ids.keys()):
                ids.update(zip(wanted, self._find_or_create(transaction, wanted), strict=True))
            rows, (starts, ends) = sorted(ids), self._ends(ids)
            nodes = [part.nodes[row] for row in rows]
            tenants = tenant_values(self._scope, (node.tenant for node in nodes)) if part.has_given_tenant else []
            page = {"ids": [ids[row] for row in rows], "names": [node.key for node in nodes], "tenants": tenants}
            removed = self._ids_of(ids, (change.source for change in part.changes if change.op == "remove_node"))
            pairs = {"starts": starts, "ends": ends, "removed": removed, "limit": limit}
            locked = {"ids": in_lock_order([*ids.values(), *more])}
            record = record_of(transaction, text, {"page": page, "pairs": pairs, "locked": locked})
            if not record["gone"]:
                return list(map(_Locked._make, record["links"])), record["sample"]
            for at in record["gone"]:
                del ids[rows[at]]

    def _find_or_create(self, transaction: neo4j.Transaction, rows: list[int]) -> list[str]:
        scope, nodes = self._scope, [self._part.nodes[row] for row in rows]
        for node in nodes:
            if node.is_keyless:
                raise InputError(f"Another client has deleted the node {node.key!r}. Leave it out of the batch.")
        chosen, has_given_tenant = scope.selection, self._part.has_given_tenant
        in_tenant, tenant = replace(scope, tenants=(nodes[0].tenant,) if has_given_tenant else ()).in_tenants()
        text = together([scope.statement("lock/new_nodes"), scope.statement("read/nodes_by_key", in_tenant=in_tenant)])
        values = {"page": {"keys": chosen.key_values([node.key for node in nodes])}, "tenant": tenant}
        found = decode_nodes(record_of(transaction, text, values))
        identities = zip(found.names.tolist(), found.tenants.tolist(), strict=True)
        id_of, missing = dict(zip(identities, found.element_ids.tolist(), strict=True)), defaultdict(list)
        in_any_tenant = {} if has_given_tenant else {key: id for (key, _), id in id_of.items()}
        for node in nodes:
            if node.key in in_any_tenant:
                id_of.setdefault((node.key, node.tenant), in_any_tenant[node.key])
            elif (node.key, node.tenant) not in id_of:
                missing[chosen.split_name(node.key)[0] or self._label].append((node.key, node.tenant))
        for label, new in missing.items():
            text = scope.statement(
                "write/create_nodes", new_label=quoted(label), key=quoted(chosen.key_of(label) or "")
            )
            page = {
                "keys": [chosen.split_name(key)[1] for key, _ in new],
                "tenants": [values_of(tenant, chosen.partition_by) for _, tenant in new],
            }
            id_of |= zip(new, record_of(transaction, text, {"page": page})["ids"], strict=True)
        return [id_of[node.key, node.tenant] for node in nodes]


def _by_pair(locked: list[_Locked], ids: Ids) -> dict[Pair, list[_Locked]]:
    row_of, found = {id: row for row, id in ids.items()}, defaultdict(list)
    for relationship in locked:
        # The far end of a removed node's link needs only some negative number that no name has.
        start, end = (row_of.setdefault(id, -_UNLIMITED - len(row_of)) for id in (relationship.start, relationship.end))
        found[pair_of(start, end)].append(relationship)
    return found


def _link_values(
    changed: dict[Pair, PairLinks], locked_of: dict[Pair, list[_Locked]], ids: Ids, sample: list[Any], *, weighted: bool
) -> dict[str, list[Any]]:
    """The parameter of write/change_links. A new weight is an integer where all of the sample are."""
    usual = int if {type(weight) for weight in sample if weight is not None} == {int} else float
    values: dict[str, list[Any]] = {
        name: [] for name in ("reweighed", "weights", "deleted", "starts", "ends", "new_weights")
    }
    for pair, links in changed.items():
        for relationship, stored, weight in zip(locked_of.get(pair, ()), links.stored, links.weights, strict=False):
            if links.deleted:
                values["deleted"].append(relationship.element_id)
            elif weight is not stored and weight != (1 if stored is None else stored):
                values["reweighed"].append(relationship.element_id)
                values["weights"].append(_typed(weight, type(stored) if type(stored) in (int, float) else usual))
        start, end = links.direction or pair
        for weight in links.added:
            values["starts"].append(ids[start])
            values["ends"].append(ids[end])
            values["new_weights"].append(_typed(weight, usual) if weighted else None)
    return values


def read_pairs(
    scope: Scope, pairs: Sequence[tuple[str, str]], transaction: neo4j.Transaction | None = None
) -> list[list[Relationship]]:
    """The selected relationships of each pair of element ids."""
    found: list[list[Relationship]] = [[] for _ in pairs]
    text = scope.statement("read/pairs")
    for at in range(0, len(pairs), _PAIRS_AT_ONCE):
        starts, ends = map(list, zip(*pairs[at : at + _PAIRS_AT_ONCE], strict=True))
        values = {"page": {"starts": starts, "ends": ends}}
        record = record_of(transaction, text, values) if transaction else scope.connection.read(text, **values)
        for place, type, weight in record["links"]:
            found[at + place].append(Relationship(type, weight))
    return found


def link_locks(scope: Scope, result: str = "count(r) AS locked") -> list[str]:
    """The statements that lock `$pairs` and their ends, `$locked`."""
    first, again = (scope.statement("lock/relationships", result=each) for each in ("count(r) AS earlier", result))
    return [first, scope.statement("lock/nodes"), again]


def _typed(weight: float, kind: type) -> float:
    """An integer stays one wherever it can."""
    return int(weight) if kind is int and weight % 1 == 0 and abs(weight) < 2**63 else float(weight)
