"""Importing a graph: a node a key, and a relationship for each linked pair and type."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from graphdb_comm.core.attributes import Columns
from graphdb_comm.core.edge_list import inverse, name_array
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.names import spellings
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.snapshot import Links
from graphdb_comm.errors import Error, InputError
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.analysis.indexes import ensure_unique_key
from graphdb_comm.store.graph.change_writer import link_locks
from graphdb_comm.store.graph.load_plan import LoadPlan, Relationships
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.locks import ON_OWN_NEW_NODES, Locks
from graphdb_comm.store.session.statements import quoted
from graphdb_comm.store.session.threads import in_parallel

BATCH_NODES = 5_000
BATCH_LINKS = 20_000


def load(scope: Scope, lease: Lease, plan: LoadPlan) -> None:
    """The scope selects the plan's labels."""
    keys, are_unique, are_new = plan.keys, True, True
    for label in plan.labels:
        are_unique &= ensure_unique_key(scope.connection, label, scope.selection.key or "")
        if _narrowed(scope, labels=(label,)).count_nodes():
            nodes = np.concatenate([own for labels, own in plan.nodes.items() if labels[0] == label])
            keys, are_new = keys.astype(object), False
            keys[nodes] = name_array(_as_stored(scope, label, keys[nodes].tolist()))
    element_ids = _write_nodes(scope, lease, plan._replace(keys=keys), are_unique)
    with task("Loading relationships", sum(len(own.links.weights) for own in plan.relationships.values())) as progress:
        for type, relationships in plan.relationships.items():
            for count in _write_links(
                _narrowed(scope, types=(type,)), lease, relationships, keys, element_ids, are_new
            ):
                progress.advance(count)


class _Batches:
    """Writes rows in batches, which shrink for good when the server lacks the memory for one."""

    def __init__(self, most: int) -> None:
        self._most = most

    def write(self, rows: np.ndarray, write: Callable[[np.ndarray], None]) -> int:
        done = 0
        while left := len(rows) - done:
            batch = rows[done : done + math.ceil(left / math.ceil(left / self._most))]
            try:
                write(batch)
                done += len(batch)
            except StatementError as error:
                if not error.lacks_memory or len(batch) == 1:
                    raise
                self._most = min(self._most, len(batch) // 2)
        return done


def _narrowed(scope: Scope, **parts: Any) -> Scope:
    return replace(scope, selection=replace(scope.selection, **parts))


def _as_stored(scope: Scope, label: str, keys: list[Any]) -> list[Any]:
    """Whether a file's 7 is a number or text depends on its other ids, so a node may be there in either way."""
    text, given = scope.statement("load/stored_keys", new_label=quoted(label)), set(keys)

    def stored(wanted: list[Any]) -> set[Any]:
        def read(at: int) -> list[Any]:
            return scope.connection.read(text, page={"keys": wanted[at : at + BATCH_NODES]})["keys"]

        return {key for found in in_parallel(read, range(0, len(wanted), BATCH_NODES)) for key in found}

    # A caller's graph may have both 7 and "7".
    other_of = {key: other for key in keys for other in spellings(key)[1:] if other not in given}
    others = stored(list(other_of.values()))
    if not others:
        return keys
    own = stored(list(other_of))
    # New nodes follow those that were found, where these are all of one type.
    return [
        other_of[key] if key in other_of and key not in own and (other_of[key] in others or not own) else key
        for key in keys
    ]


def _records(columns: Columns, rows: np.ndarray) -> list[dict[str, Any]]:
    """Empty where there are no columns, which spares the driver a map for each row."""
    positions = rows.tolist() if columns else []
    return [{name: values[at] for name, values in columns.items() if values[at] is not None} for at in positions]


def _write_nodes(scope: Scope, lease: Lease, plan: LoadPlan, are_unique: bool) -> np.ndarray:
    turn = [] if are_unique else [scope.statement("lock/new_nodes")]

    element_ids, batches = np.empty(len(plan.keys), object), _Batches(BATCH_NODES)

    def write(labels: tuple[str, ...], nodes: np.ndarray) -> None:
        all_labels = "".join(f":{quoted(label)}" for label in labels)
        text = scope.statement("load/nodes", new_label=quoted(labels[0]), all_labels=all_labels)
        page = {"keys": plan.keys[nodes].tolist(), "attributes": _records(plan.attributes, nodes)}

        def check(record: Any) -> None:
            if len(record["ids"]) != len(nodes):
                raise InputError("Several nodes in the database have one key. Load under another --label or --key.")

        element_ids[nodes] = lease.write([*turn, text], {"page": page}, check=check)["ids"]

    blocks = (
        (nodes[at : at + BATCH_NODES], partial(write, labels))
        for labels, nodes in plan.nodes.items()
        for at in range(0, len(nodes), BATCH_NODES)
    )
    with task("Loading nodes", len(plan.keys)) as progress:
        for count in in_parallel(lambda block: batches.write(*block), blocks):
            progress.advance(count)
    return element_ids


def _write_links(
    scope: Scope, lease: Lease, relationships: Relationships, keys: np.ndarray, element_ids: np.ndarray, are_new: bool
) -> Iterator[int]:
    """Those of the scope's one type. It yields how many more are written. `are_new` is about the nodes."""
    links, attributes = relationships
    is_first = scope.count_relationships() == 0
    names = ["load/create_links" if is_first else "load/merge_links", *(["load/link_attributes"] if attributes else [])]
    filled = {"new_type": quoted(scope.selection.types[0])} | ({"lock_n": ""} if are_new else {})
    texts = [scope.statement(name, **filled) for name in names]
    texts = ([] if is_first else link_locks(scope)) + texts
    # A graph with no weights gets none, unless there are old ones to replace.
    with_weights = not is_first or bool((links.weights != 1).any())
    order = ElementIds(element_ids).storage_order()
    rank = inverse(order)

    def write(rows: np.ndarray) -> None:
        ranks, places = numbered(rank[np.append(links.sources[rows], links.targets[rows])])
        nodes = order[ranks]
        page: dict[str, list[Any]] = {
            "ids": element_ids[nodes].tolist(),
            "keys": keys[nodes].tolist(),
            "starts": places[: len(rows)].tolist(),
            "ends": places[len(rows) :].tolist(),
            "weights": links.weights[rows].tolist() if with_weights else [],
            "attributes": _records(attributes, rows),
        }
        values: dict[str, Any] = {"page": page}
        if is_first:
            locks = ON_OWN_NEW_NODES if are_new else Locks(page["ids"])
        else:
            starts, ends = (element_ids[side[rows]].tolist() for side in (links.sources, links.targets))
            locks = Locks(page["ids"], starts, ends)
            values["pairs"] = {"starts": starts, "ends": ends, "removed": [], "limit": 0}
            values["locked"] = {"ids": page["ids"]}
        if lease.write_beside_others(texts, values, repeatable=False, locks=locks)["done"] != len(rows):
            raise Error("Another client deleted nodes during the load. Run it again: nothing will be doubled.")

    write_block = partial(_Batches(BATCH_LINKS * 5 // 4).write, write=write)
    for blocks in _rounds(links, len(keys)):
        yield from in_parallel(write_block, blocks)


def _rounds(links: Links, node_count: int) -> Iterator[list[np.ndarray]]:
    """The rows in blocks, each between two ranges of nodes. The blocks of a round share no node, so none waits for
    another's locks, and each touches few nodes."""
    ranges = max(1, math.ceil(math.sqrt(2 * len(links.weights) / BATCH_LINKS)))
    one, other = (ends * ranges // max(node_count, 1) for ends in (links.sources, links.targets))
    block = (one + other) % ranges * ranges + np.minimum(one, other)
    rows = np.split(np.argsort(block, kind="stable"), np.cumsum(np.bincount(block, minlength=ranges**2))[:-1])
    for first in range(0, ranges**2, ranges):
        yield [part for part in rows[first : first + ranges] if len(part)]
