"""The links that a user's query gives."""

from __future__ import annotations

from functools import reduce
from itertools import islice
from typing import Any

import neo4j
import numpy as np
from neo4j.graph import Node

from graphdb_comm.core.snapshot import Links, Nodes, OddWeights
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.capacity import require_memory
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.graph.decoding import MISSING, decode_weights, describe_link
from graphdb_comm.store.graph.filters import returns_internal_ids
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.driver_errors import StatementError

_CHUNK_ROWS = 50_000


def links_from_query(scope: Scope, nodes: Nodes) -> tuple[Links, OddWeights]:
    """The rows of the analysis's query, whose ends are nodes, keys or element ids."""
    query, position = scope.selection.query or "", dict[Any, int]()
    may_be_internal = returns_internal_ids(query)
    for at, (name, element_id) in enumerate(zip(nodes.names.tolist(), nodes.element_ids.tolist(), strict=True)):
        position[name] = -2 if name in position else at
        position[element_id] = at

    def locate(end: Any) -> int:
        if isinstance(end, list | dict):
            raise InputError("The query's source and target must be nodes, or their keys.")
        if may_be_internal and type(end) is int:
            raise InputError(
                "The query uses id() and returns numbers, which would be taken for keys and put communities on the "
                "wrong nodes. Return the nodes themselves: RETURN a AS source, b AS target."
            )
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
            signed=bool(scope.selection.negative),
        )
        return Links(sources[kept], targets[kept], weights), odd, int((~found).sum())

    def consume(result: neo4j.Result) -> list[tuple[Links, OddWeights, int]]:
        records, chunks = iter(result), []
        while rows := list(islice(records, _CHUNK_ROWS)):
            chunks.append(decode(rows))
            require_memory(len(nodes.names), len(chunks) * _CHUNK_ROWS, "Make the query return fewer rows")
        return chunks

    try:
        with task("Running the query"):
            scope.connection.stream(f"EXPLAIN {query}", _check_plan)
            chunks = scope.connection.stream(query, consume)
    except StatementError as error:
        raise InputError(f"The query failed. {error}") from error
    links = Links.joined([chunk[0] for chunk in chunks])
    if unmatched := sum(chunk[2] for chunk in chunks):
        message = f"{unmatched:,} of the query's rows name no selected node"
        if not len(links.sources):
            raise InputError(f"{message}. Return nodes or their keys, and check --label and --key.")
        log.warning("%s, and are left out.", message)
    return links, reduce(OddWeights.plus, (chunk[1] for chunk in chunks), OddWeights())


def _check_plan(result: neo4j.Result) -> None:
    """Before it runs. The session that runs it may only read, too."""
    columns = result.keys()
    if result.consume().query_type != "r":
        raise InputError("The query writes to the database. It may only read.")
    if not {"source", "target"} <= set(columns):
        raise InputError(f"The query must return source, target and weight, not {', '.join(columns)}.")
