"""The table `communities` of Microsoft's GraphRAG."""

from __future__ import annotations

import uuid
from datetime import UTC, datetime
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.inner_links import inner_pairs
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.errors import InputError
from graphdb_comm.results.communities import Communities

_NO_PARENT = -1
_COLUMNS = [
    *("id", "human_readable_id", "community", "level", "parent", "children", "title"),
    *("entity_ids", "relationship_ids", "text_unit_ids", "period", "size"),
]


class _Relationships(NamedTuple):
    sources: np.ndarray  # nodes
    targets: np.ndarray
    ids: np.ndarray
    text_units: np.ndarray | None  # a list for each


def community_table(
    title: str,
    names: np.ndarray,
    graph: Graph,
    bottom: Communities,
    entities: pd.DataFrame | None,
    relationships: pd.DataFrame | None,
) -> pd.DataFrame:
    """The coarsest level first. The same `title` and community always give the same `id`."""
    keys = np.array(list(map(str, names.tolist())), object)
    entity_ids, node_of = keys.copy(), {key: node for node, key in enumerate(keys.tolist())}
    if entities is not None:
        _match_entities(entities, entity_ids, node_of)
    links = _links_of(graph, keys) if relationships is None else _match_relationships(relationships, node_of)
    today, namespace = datetime.now(UTC).date().isoformat(), uuid.uuid5(uuid.NAMESPACE_URL, ascii(title))

    levels = [bottom.at(level) for level in range(bottom.top + 1)]
    table = pd.concat([_contents(level, entity_ids, links) for level in levels]).drop_duplicates("community")
    parent_of = _tree(levels)
    table = table[table["community"].isin(parent_of)]
    table = table.assign(level=np.array([_depth(id, parent_of) for id in table["community"].tolist()], np.int64))
    table = table.sort_values(["level", "community"], ignore_index=True)

    ids = table["community"].tolist()
    children: dict[int, list[int]] = {id: [] for id in [_NO_PARENT, *ids]}
    for id in ids:
        children[parent_of[id]].append(id)
    return table.assign(
        id=[str(uuid.uuid5(namespace, str(id))) for id in ids],
        human_readable_id=table["community"],
        parent=np.array([parent_of[id] for id in ids], np.int64),
        children=pd.Series([children[id] for id in ids], dtype=object),
        title=[f"Community {id}" for id in ids],
        period=today,
    )[_COLUMNS]


def _contents(level: Communities, entity_ids: np.ndarray, links: _Relationships) -> pd.DataFrame:
    cover, count = level.cover, len(level.ids)
    inner = inner_pairs(cover, links.sources, links.targets)
    holders = cover.communities[inner.near]
    units = _no_lists(count) if links.text_units is None else _lists(links.text_units[inner.position], holders, count)
    columns = {
        "community": level.ids,
        "entity_ids": _lists(entity_ids[cover.nodes], cover.communities, count),
        "relationship_ids": _lists(links.ids[inner.position], holders, count),
        "text_unit_ids": units.map(lambda lists: sorted(set(chain.from_iterable(lists)))),
        "size": cover.sizes(count),
    }
    return pd.DataFrame(columns)


def _tree(levels: list[Communities]) -> dict[int, int]:
    """The parent of each community that has a row. Of those with the same members, only the lowest has one.

    GraphRAG pays for a text on each row.
    """
    first_with: dict[tuple[int, ...], int] = {}
    row_of: dict[int, int] = {}
    ancestors: dict[int, list[int]] = {}
    for cover, ids, ancestry in levels:
        members = _lists(cover.nodes, cover.communities, len(ids))
        for id, own, above in zip(ids.tolist(), members, ancestry.tolist(), strict=True):
            row_of[id] = first_with.setdefault(tuple(own), id)
            ancestors.setdefault(id, above)
    return {
        id: next((row_of[above] for above in ancestors[id] if row_of[above] != id), _NO_PARENT)
        for id in first_with.values()
    }


def _depth(id: int, parent_of: dict[int, int]) -> int:
    return 0 if parent_of[id] == _NO_PARENT else 1 + _depth(parent_of[id], parent_of)


def _match_entities(entities: pd.DataFrame, entity_ids: np.ndarray, node_of: dict[str, int]) -> None:
    """A node's key is its entity's title or id. Relationships name their ends by title, so `node_of` learns those."""
    ids, titles = _text_columns(entities, "entities", "id", "title")
    nodes = [node_of.get(title, node_of.get(id)) for id, title in zip(ids, titles, strict=True)]
    if node_of and all(node is None for node in nodes):
        raise InputError("No node's key is the title or the id of one of these entities. Choose another --key.")
    for id, title, node in zip(ids, titles, nodes, strict=True):
        if node is not None:
            entity_ids[node], node_of[title] = id, node


def _match_relationships(relationships: pd.DataFrame, node_of: dict[str, int]) -> _Relationships:
    ids, *ends = _text_columns(relationships, "relationships", "id", "source", "target")
    sources, targets = (np.array([node_of.get(title, -1) for title in titles], np.int64) for titles in ends)
    known = (sources >= 0) & (targets >= 0)
    if node_of and not known.any():
        raise InputError(
            "None of these relationships joins two nodes. If the keys are entities' ids, pass entities too."
        )
    units = relationships.get("text_unit_ids")
    if units is not None:
        units = units.map(lambda own: list(own) if pd.api.types.is_list_like(own) else []).to_numpy(object)[known]
    return _Relationships(sources[known], targets[known], np.array(ids, object)[known], units)


def _links_of(graph: Graph, keys: np.ndarray) -> _Relationships:
    sources, targets, _ = graph.links()
    return _Relationships(sources, targets, keys[sources] + "|" + keys[targets], None)


def _text_columns(table: Any, what: str, *names: str) -> list[list[str]]:
    if not isinstance(table, pd.DataFrame) or not set(names) <= set(table.columns):
        raise InputError(f"{what} is GraphRAG's table of that name: a DataFrame with the columns {', '.join(names)}.")
    return [list(map(str, table[name].tolist())) for name in names]


def _lists(values: np.ndarray, owners: np.ndarray, count: int) -> pd.Series:
    """For each of `count` owners, its values in their order."""
    ordered = values[np.argsort(owners, kind="stable")].tolist()
    bounds = pairwise(offsets_of(np.bincount(owners, minlength=count)).tolist())
    return pd.Series([ordered[start:stop] for start, stop in bounds], dtype=object)


def _no_lists(count: int) -> pd.Series:
    return pd.Series([[] for _ in range(count)], dtype=object)
