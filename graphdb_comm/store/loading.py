"""Importing an edge list: a node a key, a relationship a linked pair."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.edge_list import EdgeList, inverse, rank_order
from graphdb_comm.core.snapshot import HEAVIEST, Links
from graphdb_comm.errors import Error, InputError
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.indexes import ensure_unique_key
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.statements import quoted
from graphdb_comm.store.threads import in_parallel

BATCH_NODES = 5_000
BATCH_LINKS = 20_000
LONGEST_KEY = 4_000  # bytes; Neo4j cannot index a key of about twice this


class Prepared(NamedTuple):
    keys: np.ndarray
    attributes: dict[str, list[Any]]
    links: Links  # each pair once, as its first row ran


def prepare(edges: EdgeList, key: str) -> Prepared:
    """All the checks and the arithmetic, before anything is written."""
    if edges.names.dtype == object:
        for name in edges.names.tolist():
            check_key(name)
    weights = np.ones(len(edges.sources)) if edges.weights is None else edges.weights
    rows = np.flatnonzero((edges.sources != edges.targets) & (weights > 0))
    order = rank_order(edges.names)
    rank = inverse(order).astype(np.int64)
    sources, targets = rank[edges.sources[rows]], rank[edges.targets[rows]]
    pairs = np.minimum(sources, targets) * len(edges.names) + np.maximum(sources, targets)
    _, first, pair_of = np.unique(pairs, return_index=True, return_inverse=True)
    summed = np.ones(len(first)) if edges.weights is None else np.bincount(pair_of, weights[rows], len(first))
    if (summed > HEAVIEST).any():
        raise InputError(f"A weight is over the limit of {HEAVIEST:g}. Scale the weights down, or use --unweighted.")
    attributes = {
        name: [values[at] for at in order.tolist()] for name, values in edges.attributes.items() if name != key
    }
    for name in attributes:
        if not name or "\0" in name:
            raise InputError(f"Neo4j cannot store the node attribute {name!r}. Rename it.")
    return Prepared(edges.names[order], attributes, Links(sources[first], targets[first], summed))


def check_key(name: Any) -> None:
    if isinstance(name, str):
        if len(name.encode(errors="replace")) > LONGEST_KEY:
            raise InputError(f"The node {name[:30]!r}... has an id of over {LONGEST_KEY} bytes. Shorten it.")
    elif not (isinstance(name, float) or (isinstance(name, int) and -(2**63) <= name < 2**63)):
        raise InputError(f"Neo4j cannot store the node id {name!r}. Give the nodes text or 64-bit integer ids.")


def load(scope: Scope, lease: Lease, graph: Prepared) -> None:
    (label,), (type,) = scope.selection.labels, scope.selection.types
    holes = {"new_label": quoted(label), "new_type": quoted(type)}
    ensure_unique_key(scope.connection, label, scope.selection.key or "")
    is_first = scope.count_relationships() == 0
    element_ids = _write_nodes(scope.statement("load/nodes", **holes), lease, graph)
    text = scope.statement("load/create_links" if is_first else "load/merge_links", **holes)
    sources, targets, weights = graph.links
    # A graph with no weights gets none, unless there are old ones to replace.
    with_weights = not is_first or bool((weights != 1).any())

    def write(rows: np.ndarray) -> None:
        nodes, places = np.unique(np.concatenate([sources[rows], targets[rows]]), return_inverse=True)
        page = {
            "ids": element_ids[nodes].tolist(),
            "keys": graph.keys[nodes].tolist(),
            "starts": places[: len(rows)].tolist(),
            "ends": places[len(rows) :].tolist(),
            "weights": weights[rows].tolist() if with_weights else [],
        }
        if lease.write_beside_others([text], {"page": page}, repeatable=False)["done"] != len(rows):
            raise Error("Another client deleted nodes during the load. Run it again: nothing will be doubled.")

    def write_block(rows: np.ndarray) -> None:
        for batch in np.array_split(rows, math.ceil(len(rows) / (1.25 * BATCH_LINKS))):
            write(batch)
            progress.advance(len(batch))

    with task("Loading relationships", len(sources)) as progress:
        for blocks in _rounds(graph.links, len(graph.keys)):
            list(in_parallel(write_block, blocks))


def _rounds(links: Links, node_count: int) -> Iterator[list[np.ndarray]]:
    """The rows in blocks, each between two ranges of nodes. The blocks of a round share no node, so none waits for
    another's locks, and each touches few nodes."""
    ranges = max(1, math.ceil(math.sqrt(2 * len(links.weights) / BATCH_LINKS)))
    one, other = (ends * ranges // max(node_count, 1) for ends in (links.sources, links.targets))
    block = (one + other) % ranges * ranges + np.minimum(one, other)
    rows = np.split(np.argsort(block, kind="stable"), np.cumsum(np.bincount(block, minlength=ranges**2))[:-1])
    for first in range(0, ranges**2, ranges):
        yield [part for part in rows[first : first + ranges] if len(part)]


def _write_nodes(text: str, lease: Lease, graph: Prepared) -> np.ndarray:
    def write(at: int) -> list[str]:
        keys = graph.keys[at : at + BATCH_NODES].tolist()
        columns = (values[at : at + BATCH_NODES] for values in graph.attributes.values())
        attributes = [
            {name: value for name, value in zip(graph.attributes, row, strict=True) if value is not None}
            for row in zip(*columns, strict=True)
        ]

        def check(record: Any) -> None:
            if len(record["ids"]) != len(keys):
                raise InputError("Several nodes in the database have one key. Load under another --label or --key.")

        return lease.write([text], {"page": {"keys": keys, "attributes": attributes}}, check=check)["ids"]

    element_ids: list[str] = []
    with task("Loading nodes", len(graph.keys)) as progress:
        for ids in in_parallel(write, range(0, len(graph.keys), BATCH_NODES)):
            element_ids += ids
            progress.advance(len(ids))
    return np.array(element_ids, object)
