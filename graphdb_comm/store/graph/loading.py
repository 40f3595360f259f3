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
from graphdb_comm.core.snapshot import DRIFT, Links
from graphdb_comm.errors import Error, InputError
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.graph.change_writer import link_locks
from graphdb_comm.store.graph.decoding import hashable
from graphdb_comm.store.graph.indexes import ensure_unique_key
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
    keys, are_unique, are_new, stored_ids = plan.keys, True, True, np.full(len(plan.keys), None)
    for label in plan.labels:
        are_unique &= ensure_unique_key(scope.connection, label, scope.selection.key or "")
        if _narrowed(scope, labels=(label,)).count_nodes():
            nodes = np.concatenate([own for labels, own in plan.nodes.items() if labels[0] == label])
            keys, are_new = keys.astype(object), False
            keys[nodes] = name_array(_as_stored(scope, label, keys[nodes].tolist()))
            id_of = _stored_ids(scope, label, keys[nodes].tolist())
            stored_ids[nodes] = [id_of.get(key) for key in keys[nodes].tolist()]
    for type, relationships in plan.relationships.items():
        _check_stored_pairs(_narrowed(scope, types=(type,)), relationships.links, keys, stored_ids)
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


def _stored_ids(scope: Scope, label: str, keys: list[Any]) -> dict[Any, str]:
    """The element ids of the nodes that have these keys."""
    text = scope.statement("load/stored_keys", new_label=quoted(label))

    def read(at: int) -> Any:
        return scope.connection.read(text, page={"keys": keys[at : at + BATCH_NODES]})

    pages = in_parallel(read, range(0, len(keys), BATCH_NODES))
    return {hashable(key): id for page in pages for key, id in zip(page["keys"], page["ids"], strict=True)}


def _check_stored_pairs(scope: Scope, links: Links, keys: np.ndarray, stored_ids: np.ndarray) -> None:
    """Refuse a new weight for a pair that has several relationships of the scope's one type."""
    if not _has_weights(links) or not scope.count_relationships():
        return
    is_stored, text = stored_ids.astype(np.bool_), scope.statement("load/several_links")
    links = links.take(is_stored[links.sources] & is_stored[links.targets])

    def check(at: int) -> None:
        part = links.take(np.arange(at, min(at + BATCH_LINKS, len(links.weights))))
        page = {"starts": stored_ids[part.sources].tolist(), "ends": stored_ids[part.targets].tolist()}
        _refuse_spreading(scope, part, keys, scope.connection.read(text, page=page)["several"])

    list(in_parallel(check, range(0, len(links.weights), BATCH_LINKS)))


def _refuse_spreading(scope: Scope, links: Links, keys: np.ndarray, several: list[list[Any]]) -> None:
    """`several` has the row and the stored sum of each pair that has more than one relationship."""
    for row, total in several:
        if not math.isclose(total, links.weights[row], rel_tol=DRIFT):
            one, other = keys[[links.sources[row], links.targets[row]]].tolist()
            raise InputError(
                f"The pair {one!r} - {other!r} has several {scope.selection.types[0]} relationships, and its new "
                f"weight of {links.weights[row]:g} would overwrite theirs. Load under another --relationship, or "
                "use apply with the op append."
            )


def _has_weights(links: Links) -> bool:
    return bool((links.weights != 1).any())


def _as_stored(scope: Scope, label: str, keys: list[Any]) -> list[Any]:
    """Whether a file's 7 is a number or text depends on its other ids, so a node may be there in either way."""
    given = set(keys)
    # A caller's graph may have both 7 and "7".
    other_of = {key: other for key in keys for other in spellings(key)[1:] if other not in given}
    others = _stored_ids(scope, label, list(other_of.values()))
    if not others:
        return keys
    own = _stored_ids(scope, label, list(other_of))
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
    has_weights = _has_weights(links)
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
            "weights": links.weights[rows].tolist() if has_weights or not is_first else [],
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
        record = lease.write_beside_others(texts, values, repeatable=False, locks=locks)
        if record["done"] != len(rows):
            raise Error("Another client deleted nodes during the load. Run it again: nothing will be doubled.")
        if has_weights and not is_first:  # another client may have added a relationship since the check
            _refuse_spreading(scope, links.take(rows), keys, record["several"])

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
