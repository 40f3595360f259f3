"""Reading a part of a selection: some nodes, their links, and counts about their neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.edge_list import inverse, rank_order
from graphdb_comm.core.names import is_plain, spellings
from graphdb_comm.core.snapshot import HEAVIEST, Links, Nodes, OddWeights, Snapshot
from graphdb_comm.store.graph.decoding import MISSING, decode_nodes, decode_weights, describe_link
from graphdb_comm.store.graph.scope import Scope

MOST_ROWS = 100_000  # of relationships in one statement
_NAMES_AT_ONCE = 20_000


class Part(NamedTuple):
    snapshot: Snapshot
    loaded: np.ndarray  # flags the nodes that were asked for; the others are their neighbours


def decode_part(scope: Scope, record: Any) -> Part:
    """From what parts/return_links gives."""
    nodes = decode_nodes(record)
    order = rank_order(nodes.names)
    nodes, rank = nodes.take(order), dict(zip(record["ids"], inverse(order).tolist(), strict=True))
    sources, targets = (np.array([rank[id] for id in record[side]], np.int32) for side in ("starts", "ends"))

    def link_at(row: int) -> str:
        return describe_link(nodes.names[sources[row]], nodes.names[targets[row]])

    weights, odd = decode_weights(record["weights"], np.ones(len(sources), np.bool_), link_at)
    weighted = scope.selection.weight is not None
    snapshot = Snapshot(nodes, Links(sources, targets, weights), weighted, odd if weighted else OddWeights())
    return Part(snapshot, np.isin(np.arange(len(order)), [rank[id] for id in record["found"]]))


def read_part(
    scope: Scope, names: Sequence[Any], element_ids: Sequence[str] = (), limit: int = MOST_ROWS
) -> Part | None:
    """The nodes with these names or element ids, and all their links. None if those are too many.

    Where the element ids turn out to be those of the names, no key is looked up: without an index, that is a scan.
    """
    ids = [*element_ids, *(str(name) for name in names if isinstance(name, str) and name.count(":") == 2)]

    def read(keys: list[Any]) -> Part | None:
        text = scope.statement("read/neighbourhoods", by_key=f"UNION\n{scope.placeholders['find_by_key']}" * bool(keys))
        record = scope.connection.read(text, page={"ids": ids, "keys": keys}, limit=limit, missing=MISSING)
        return None if 0 < limit == len(record["starts"]) else decode_part(scope, record)

    keys = scope.selection.key_values(names)
    if ids or not keys:
        part = read([])
        found = set(part.snapshot.nodes.names[part.loaded].tolist()) if part else set()
        if not part or not keys or all(found.intersection(spellings(name)) for name in names):
            return part
    return read(keys)


def find_nodes(scope: Scope, names: Sequence[Any], element_ids: Sequence[str] = ()) -> Nodes:
    """Those of these names, whether or not they meet the filter. `element_ids` has a guess for each, or none."""
    scope, parts = replace(scope, selection=replace(scope.selection, where=None)), []
    for at in range(0, max(len(names), 1), _NAMES_AT_ONCE):
        part = read_part(scope, names[at : at + _NAMES_AT_ONCE], element_ids[at : at + _NAMES_AT_ONCE], 0)
        assert part
        parts.append(part.snapshot.nodes)
    nodes, asked = Nodes.joined(parts), {spelling for name in names for spelling in spellings(name)}
    nodes = nodes.take(np.flatnonzero([name in asked for name in nodes.names.tolist()]))
    return nodes.take(rank_order(nodes.names))


def can_be_asked_for(scope: Scope, names: Sequence[Any]) -> bool:
    return not scope.selection.needs_whole_read and all(map(is_plain, names))


def read_strengths(scope: Scope, element_ids: list[str]) -> dict[str, float]:
    ids, degrees, strengths = scope.connection.read(
        scope.statement("read/degrees"), page={"ids": element_ids}, heaviest=HEAVIEST
    )
    return dict(zip(ids, strengths if scope.selection.weight else degrees, strict=True))


def read_common_neighbours(scope: Scope, element_ids: list[str], neighbours: list[str]) -> dict[str, int]:
    """For each of the nodes, how many of `neighbours` it is linked to."""
    page = {"ids": element_ids, "neighbours": neighbours}
    return dict(zip(*scope.connection.read(scope.statement("read/common_neighbours"), page=page), strict=True))
