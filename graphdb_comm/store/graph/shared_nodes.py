"""`via`: reading what the members share."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.projection import incidence_of
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Incidence, Links, Nodes, OddWeights
from graphdb_comm.store.graph.captions import describe_nodes
from graphdb_comm.store.graph.decoding import decode_weights
from graphdb_comm.store.graph.filters import filter_on
from graphdb_comm.store.graph.links import in_link_pages
from graphdb_comm.store.graph.placeholders import any_of
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import Selection, SharedKind

_MOST_PATHS, _SHARED_AT_ONCE = 5_000, 200
_CROWD, _CROWD_FACTOR, _CROWD_SHARE = 30, 10, 0.1  # members; times the median; of all the pairs
_CROWDS_NAMED = 3


def read_incidence(scope: Scope, nodes: Nodes, kind: SharedKind | None = None) -> tuple[Incidence, OddWeights]:
    """What each of the nodes shares, of this kind or of any."""
    order, chosen = nodes.element_ids.storage_order(), scope.selection

    def decode(starts: np.ndarray, ends: ElementIds, values: list[Any]) -> tuple[Any, ...]:
        def path_at(row: int) -> str:
            return f"A relationship on the way from {nodes.names[order[starts[[row]]]].tolist()[0]!r} to a shared node"

        weights, odd = decode_weights(values, np.ones(len(starts), np.bool_), path_at, signed=bool(chosen.negative))
        return order[starts], ends.packed(), weights, odd

    of_kind = _of_kind(chosen, kind) if kind else ""
    nothing = order[:0], ElementIds.plain([]), np.zeros(0), OddWeights()
    pages = in_link_pages(scope, "read/shared_neighbours", nodes.element_ids[order], decode, if_shared=of_kind)
    members, ends, weights, odd = zip(nothing, *pages, strict=True)
    ids = ElementIds.joined(ends)
    shared, values = pd.factorize(ids.values)
    paths = Links(np.concatenate(members), shared, np.concatenate(weights))
    return incidence_of(paths, ElementIds(values, ids.prefix), summed=chosen.weighs_shared), reduce(
        OddWeights.plus, odd
    )


def read_sharers(scope: Scope, shared: ElementIds) -> list[list[str] | None]:
    """For each, the element ids of its members, or None where more than a few thousand paths lead to it."""
    ids, text = shared.tolist(), scope.statement("read/sharers")
    found: dict[str, list[str] | None] = {}
    for at in range(0, len(ids), _SHARED_AT_ONCE):
        rows = scope.connection.read(text, page={"ids": ids[at : at + _SHARED_AT_ONCE]}, limit=_MOST_PATHS)["shared"]
        found |= {id: members if paths < _MOST_PATHS else None for id, paths, members in rows}
    return [found.get(id, []) for id in ids]


def _of_kind(chosen: Selection, kind: SharedKind) -> str:
    """A clause that keeps the shared nodes `s` of this kind."""
    kinds = chosen.shared_kinds
    conditions = [f"NOT n{any_of(earlier.labels)}" for earlier in kinds[: kinds.index(kind)]]
    conditions += [f"n{any_of(kind.labels)}"] if len(kinds) > 1 else []
    conditions += [f"({kind.where})"] if kind.where else []
    return filter_on("s", "n", " AND ".join(conditions)) if conditions else ""


def crowded_nodes(scope: Scope, incidence: Incidence) -> list[tuple[str, int]]:
    """The shared nodes that look like placeholders, each described and with its count of members."""
    sizes = incidence.member_counts
    pairs = sizes * (sizes - 1.0)
    if not pairs.any():
        return []
    is_crowded = (sizes >= max(_CROWD, _CROWD_FACTOR * np.median(sizes[sizes > 0]))) & (
        pairs >= _CROWD_SHARE * pairs.sum()
    )
    return largest_described(scope, incidence, np.flatnonzero(is_crowded), _CROWDS_NAMED)


def largest_described(scope: Scope, incidence: Incidence, shared: np.ndarray, most: int) -> list[tuple[str, int]]:
    """Of these shared nodes those with most members, each in words and with that count."""
    sizes = incidence.member_counts
    shared = shared[np.argsort(-sizes[shared], kind="stable")[:most]]
    return list(zip(describe_nodes(scope, incidence.shared_ids[shared].tolist()), sizes[shared].tolist(), strict=True))
