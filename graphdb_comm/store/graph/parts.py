"""Reading a part of a selection: some nodes, their links, and counts about their neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import inverse, rank_order
from graphdb_comm.core.names import is_plain, spellings
from graphdb_comm.core.snapshot import HEAVIEST, Links, Nodes, OddWeights, Part, Snapshot, Wanted
from graphdb_comm.store.graph.decoding import MISSING, decode_nodes, decode_weights, describe_link
from graphdb_comm.store.graph.scope import Scope

MOST_ROWS = 100_000  # of relationships in one statement
_NAMES_AT_ONCE = 20_000


def decode_part(scope: Scope, record: Any) -> Part:
    """From what parts/return_links gives."""
    nodes = decode_nodes(record)
    order = rank_order(nodes.names)
    nodes, rank = nodes.take(order), dict(zip(record["ids"], inverse(order).tolist(), strict=True))
    sources, targets = (np.array([rank[id] for id in record[side]], np.int32) for side in ("starts", "ends"))

    def link_at(row: int) -> str:
        return describe_link(nodes.names[sources[row]], nodes.names[targets[row]])

    signed = bool(scope.selection.negative)
    weights, odd = decode_weights(record["weights"], np.ones(len(sources), np.bool_), link_at, signed=signed)
    weighted = scope.selection.weight is not None
    snapshot = Snapshot(nodes, Links(sources, targets, weights), weighted, odd if weighted else OddWeights())
    return Part(snapshot, np.isin(np.arange(len(order)), [rank[id] for id in record["found"]]))


def read_wanted(scope: Scope, wanted: Wanted) -> Part | None:
    """None if it has too many relationships, or a name that cannot be looked up."""
    if scope.selection.query or not all(map(is_plain, wanted.names)):
        return None
    if not (direct := scope.selection.direct):
        return _read(scope, wanted, 0)
    return _read(replace(scope, selection=replace(scope.selection, types=direct.types)), wanted)


def read_part(
    scope: Scope, names: Sequence[Any], element_ids: Sequence[str] = (), limit: int = MOST_ROWS
) -> Part | None:
    """The nodes with these names or element ids, and all their links. None if those are too many."""
    return _read(scope, Wanted(names, element_ids), limit)


def _read(scope: Scope, wanted: Wanted, limit: int = MOST_ROWS) -> Part | None:
    """Where the element ids turn out to be those of the names, no key is looked up: without an index, that is a scan.

    But another tenant may have the same key.
    """
    names, (in_tenant, tenant) = wanted.names, scope.in_tenants()
    ids = [*wanted.ids, *(str(name) for name in names if isinstance(name, str) and name.count(":") == 2)]
    of_pairs = scope.statement("parts/of_pairs") if wanted.starts else ""

    def read(keys: list[Any]) -> Part | None:
        by_key = scope.statement("parts/by_key", in_tenant=in_tenant) if keys else ""
        text = scope.statement("read/neighbourhoods", by_key=by_key, of_pairs=of_pairs)
        page = {"ids": ids, "keys": keys, "starts": list(wanted.starts), "ends": list(wanted.ends)}
        record = scope.connection.read(text, page=page, tenant=tenant, limit=limit, missing=MISSING)
        return None if 0 < limit == len(record["starts"]) else _with_pairs(decode_part(scope, record), wanted)

    keys = scope.selection.key_values(names)
    if not keys or (ids and not scope.selection.partition_by):
        part = read([])
        found = set(part.snapshot.nodes.names[part.loaded].tolist()) if part else set()
        if not part or not keys or all(found.intersection(spellings(name)) for name in names):
            return part
    return read(keys)


def _with_pairs(part: Part, wanted: Wanted) -> Part:
    """Each wanted pair gets a row of weight 0, so that one with no selected relationship stands there too."""
    if wanted.starts:
        snapshot = part.snapshot
        place_of = {id: place for place, id in enumerate(snapshot.nodes.element_ids.tolist())}
        ends = (np.array([place_of.get(id, -1) for id in side], np.int32) for side in (wanted.starts, wanted.ends))
        pairs = Links(next(ends), next(ends), np.zeros(len(wanted.starts)))
        snapshot.links = Links.joined([snapshot.links, pairs.take((pairs.sources >= 0) & (pairs.targets >= 0))])
    return part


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
