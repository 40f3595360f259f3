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
_BEYOND_IDS = 10**12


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

    # A tenant with fewer levels stands for itself higher up, but the table needs a community of its own at each.
    is_repeat = bottom.ancestry == np.column_stack([bottom.ids, bottom.ancestry])[:, :-1]
    bottom = bottom._replace(ancestry=bottom.ancestry + is_repeat * np.arange(1, bottom.top + 1) * _BEYOND_IDS)
    frames, below = [], None
    for level in range(bottom.top + 1):
        cover, ids, ancestry = bottom.at(level)
        count, parents = len(ids), ancestry[:, 0] if level < bottom.top else np.full(len(ids), _NO_PARENT)
        inner = inner_pairs(cover, links.sources, links.targets)
        holders = cover.communities[inner.near]
        units = (
            _no_lists(count) if links.text_units is None else _lists(links.text_units[inner.position], holders, count)
        )
        columns = {
            "id": [str(uuid.uuid5(namespace, str(id))) for id in ids.tolist()],
            "human_readable_id": ids,
            "community": ids,
            "level": np.full(count, bottom.top - level),
            "parent": parents,
            "children": _lists(below[0], np.searchsorted(ids, below[1]), count) if below else _no_lists(count),
            "title": [f"Community {id}" for id in ids.tolist()],
            "entity_ids": _lists(entity_ids[cover.nodes], cover.communities, count),
            "relationship_ids": _lists(links.ids[inner.position], holders, count),
            "text_unit_ids": units.map(lambda lists: sorted(set(chain.from_iterable(lists)))),
            "period": [today] * count,
            "size": cover.sizes(count),
        }
        frames.append(pd.DataFrame(columns))
        below = ids, parents
    return pd.concat(reversed(frames), ignore_index=True)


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
