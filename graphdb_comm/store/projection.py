"""Graphs whose links are not relationships: those of a user's query, and those of shared neighbours."""

from __future__ import annotations

from functools import reduce
from itertools import islice
from typing import Any

import neo4j
import numpy as np
from neo4j.graph import Node

from graphdb_comm.core.snapshot import Links, Nodes, OddWeights
from graphdb_comm.errors import ConnectError, InputError
from graphdb_comm.runtime.capacity import require_memory
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.decoding import MISSING, decode_weights, describe_link
from graphdb_comm.store.driver_errors import StatementError
from graphdb_comm.store.links import in_link_pages, joined_links
from graphdb_comm.store.selection import Scope

_CHUNK_ROWS = 50_000


def links_via(scope: Scope, nodes: Nodes) -> Links:
    """Two nodes are linked by the number of neighbours with the `via` label that they share."""
    from scipy import sparse

    number: dict[str, int] = {}
    rows, columns = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    for starts, ends in in_link_pages(scope, "read/shared_neighbours", nodes.element_ids, lambda *page: page[:2]):
        rows.append(starts)
        columns.append(np.array([number.setdefault(end, len(number)) for end in ends], np.int32))
    entries = np.concatenate(rows), np.concatenate(columns)
    incidence = sparse.csr_array((np.ones(len(entries[0])), entries), (len(nodes.names), len(number)))
    incidence.data[:] = 1  # several relationships to one neighbour share it once
    sharers = np.bincount(incidence.indices)
    pairs = min(int((sharers * (sharers - 1) // 2).sum()), len(nodes.names) ** 2 // 2)
    require_memory(len(nodes.names), pairs, "Choose a `via` label whose nodes have fewer neighbours")
    shared = sparse.triu(incidence @ incidence.T, 1).tocoo()
    weights = shared.data if scope.selection.weight else np.ones(shared.nnz)
    return Links(shared.row.astype(np.int32), shared.col.astype(np.int32), weights)


def links_from_query(scope: Scope, nodes: Nodes) -> tuple[Links, OddWeights]:
    """The rows of the analysis's query, whose ends are nodes, keys or element ids."""
    position: dict[Any, int] = {}
    for at, (name, element_id) in enumerate(zip(nodes.names.tolist(), nodes.element_ids.tolist(), strict=True)):
        position[name] = -2 if name in position else at
        position[element_id] = at

    def locate(end: Any) -> int:
        if isinstance(end, list | dict):
            raise InputError("The query's source and target must be nodes, or their keys.")
        at = position.get(end.element_id if isinstance(end, Node) else end, -1)
        if at == -2:
            raise InputError(f"Several nodes have the key {end!r}. Return the nodes themselves, or give a --label.")
        return at

    def decode(rows: list[Any]) -> tuple[Links, OddWeights, int]:
        sources, targets = (np.array([locate(row[end]) for row in rows], np.int32) for end in ("source", "target"))
        found = (sources >= 0) & (targets >= 0)
        kept = found & (sources != targets)
        given = [row.get("weight") if scope.selection.weight else 1.0 for row in rows]
        weights, odd = decode_weights(
            [MISSING if weight is None else weight for weight in given],
            kept,
            lambda row: describe_link(nodes.names[sources[row]], nodes.names[targets[row]]),
        )
        return Links(sources[kept], targets[kept], weights), odd, int((~found).sum())

    def consume(result: neo4j.Result) -> list[tuple[Links, OddWeights, int]]:
        if not {"source", "target"} <= set(result.keys()):
            raise InputError(f"The query must return source, target and weight, not {', '.join(result.keys())}.")
        records, chunks = iter(result), []
        while rows := list(islice(records, _CHUNK_ROWS)):
            chunks.append(decode(rows))
            require_memory(len(nodes.names), len(chunks) * _CHUNK_ROWS, "Make the query return fewer rows")
        return chunks

    try:
        with task("Running the query"):
            chunks = scope.connection.stream(scope.selection.query or "", consume)
    except StatementError as error:
        raise InputError(f"The query failed. {error}") from error
    except ConnectError as error:
        if getattr(error.__cause__, "code", "").endswith("AccessMode"):
            raise InputError("The query writes to the database. It may only read.") from error
        raise
    links = joined_links([chunk[0] for chunk in chunks])
    if unmatched := sum(chunk[2] for chunk in chunks):
        message = f"{unmatched:,} of the query's rows name no selected node"
        if not len(links.sources):
            raise InputError(f"{message}. Return nodes or their keys, and check --label and --key.")
        log.warning("%s, and are left out.", message)
    return links, reduce(OddWeights.plus, (chunk[1] for chunk in chunks), OddWeights())
