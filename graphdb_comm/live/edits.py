"""A batch of changes, checked against the graph and reduced to one edit a pair."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.changes import Change
from graphdb_comm.core.edge_list import inverse, name_array, rank_order
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.core.names import NameIndex, spellings
from graphdb_comm.core.snapshot import Links, Nodes, Placements, Snapshot
from graphdb_comm.errors import InputError


class Edit(NamedTuple):
    source: int
    target: int
    before: float  # the summed weight of the pair's relationships
    after: float
    relationships: int  # before


class Edited(NamedTuple):
    snapshot: Snapshot  # with the new nodes, and the links as they were
    edits: list[Edit]
    links: Links  # as they will be


def named_nodes(changes: Sequence[Change]) -> list[Any]:
    ends = (end for change in changes for end in (change.source, change.target) if end is not None)
    return list(dict.fromkeys(ends))


def edit(snapshot: Snapshot, changes: Sequence[Change], key_kind: str) -> Edited:
    """Play the changes in order over a snapshot in which every existing node that they name is loaded."""
    if not changes:
        return Edited(snapshot, [], snapshot.links)
    index = NameIndex(snapshot.nodes.names)
    position = {name: index.find(name) for name in named_nodes(changes)}
    unknown = [name for name, at in position.items() if at < 0]
    new_keys: dict[Any, int] = {}
    for name, key in zip(unknown, _keys_for(unknown, key_kind), strict=True):
        position[name] = new_keys.setdefault(key, len(snapshot.loaded) + len(new_keys))

    node_count = len(snapshot.loaded) + len(new_keys)
    named = np.zeros(node_count, np.bool_)
    named[list(position.values())] = True
    sources, targets, weights = snapshot.links
    removed = np.zeros(node_count, np.bool_)
    removed[[position[change.source] for change in changes if change.op == "remove_node"]] = True
    rows = np.flatnonzero((named[sources] & named[targets]) | removed[sources] | removed[targets])
    rows_of: dict[tuple[int, int], list[int]] = defaultdict(list)
    for row, source, target in zip(rows.tolist(), sources[rows].tolist(), targets[rows].tolist(), strict=True):
        rows_of[_pair(source, target)].append(row)
    before = {pair: sum(weights[row] for row in its_rows) for pair, its_rows in rows_of.items()}

    after, written_as, created = _play(changes, position, before, snapshot.weighted)
    edits = []
    for pair, weight in after.items():
        old, count = float(before.get(pair, 0.0)), len(rows_of.get(pair, ()))
        unchanged = math.isclose(old, weight, rel_tol=1e-14) if snapshot.weighted else (old > 0) == (weight > 0)
        if not unchanged:
            edits.append(Edit(*written_as.get(pair, pair), old, weight, count))
    links = _links_after(snapshot.links, edits, rows_of)
    keys = {at: key for key, at in new_keys.items() if at in created}
    return _with_new_nodes(Edited(snapshot, edits, links), keys, node_count) if keys else Edited(snapshot, edits, links)


def _pair(one: int, other: int) -> tuple[int, int]:
    return (one, other) if one < other else (other, one)


def _keys_for(names: list[Any], key_kind: str) -> list[Any]:
    """New keys take the type that the graph's keys have."""
    options = [spellings(name) for name in names]
    if not key_kind:
        from_files = all(type(name) not in (str, int) and isinstance(name, str) for name in names)
        key_kind = "integer" if from_files and all(len(option) == 2 for option in options) else ""
    wanted_type = {"integer": int, "text": str}.get(key_kind)
    return [next((key for key in option if type(key) is wanted_type), option[0]) for option in options]


def _play(
    changes: Sequence[Change], position: dict[Any, int], before: dict[tuple[int, int], float], weighted: bool
) -> tuple[dict[tuple[int, int], float], dict[tuple[int, int], tuple[int, int]], set[int]]:
    """Each changed pair's last weight, its direction as first written, and the nodes that must exist."""
    after: dict[tuple[int, int], float] = {}
    written_as: dict[tuple[int, int], tuple[int, int]] = {}
    pairs_at: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for pair in before:
        pairs_at[pair[0]].add(pair)
        pairs_at[pair[1]].add(pair)
    must_exist = set()
    for change in changes:
        source = position[change.source]
        if change.op == "add_node":
            must_exist.add(source)
            continue
        if change.op == "remove_node":
            after.update(dict.fromkeys(pairs_at[source], 0.0))
            continue
        target = position[change.target]
        if change.weight > 0:
            must_exist.update((source, target))
        if source == target:
            continue
        pair = _pair(source, target)
        written_as.setdefault(pair, (source, target))
        pairs_at[source].add(pair)
        pairs_at[target].add(pair)
        weight = change.weight
        if change.op == "add":
            weight = _added(after.get(pair, before.get(pair, 0.0)), change, weighted)
        after[pair] = weight if weighted else float(weight > 0)
    return after, written_as, must_exist


def _added(present: float, change: Change, weighted: bool) -> float:
    total = present + change.weight
    if not weighted and change.weight < 0:
        raise InputError(f"The change at {change.where} lowers a weight, but the analysis is unweighted. Set it to 0.")
    if abs(total) <= TOLERANCE * present:
        return 0.0  # what is left when a sum is taken away in parts
    if not 0 <= total < math.inf:
        raise InputError(
            f"The change at {change.where} would take the link {change.source!r} - {change.target!r} from "
            f"{present:g} to {total:g}. A weight is a finite number from 0. Nothing was changed."
        )
    return float(total)


def _links_after(links: Links, edits: list[Edit], rows_of: dict[tuple[int, int], list[int]]) -> Links:
    weights = links.weights.copy()
    kept = np.ones(len(weights), np.bool_)
    for source, target, before, after, count in edits:
        for row in rows_of.get(_pair(source, target), ()):
            kept[row] = after > 0
            weights[row] = (weights[row] / before if before else 1 / count) * after
    new = [(edit.source, edit.target, edit.after) for edit in edits if not edit.relationships]
    columns = (links.sources, links.targets, weights)
    return Links(
        *(
            np.append(column[kept], np.array([row[at] for row in new], column.dtype))
            for at, column in enumerate(columns)
        )
    )


def _with_new_nodes(edited: Edited, keys: dict[int, Any], node_count: int) -> Edited:
    """Add the nodes at these positions past the snapshot's end, and put all in rank order again."""
    snapshot, count = edited.snapshot, len(keys)
    nothing = np.full(count, None, object)
    names = name_array(list(keys.values()))
    new = Nodes(ElementIds(nothing), names, np.full(count, -1), nothing, Placements.empty(count))
    nodes = Nodes.joined([snapshot.nodes, new])
    order = rank_order(nodes.names)
    rank = np.zeros(node_count, np.int32)
    rank[[*range(len(snapshot.loaded)), *keys]] = inverse(order)

    def moved(links: Links) -> Links:
        return Links(rank[links.sources], rank[links.targets], links.weights)

    loaded = np.append(snapshot.loaded, np.ones(count, np.bool_))[order]
    return Edited(
        replace(snapshot, nodes=nodes.take(order), links=moved(snapshot.links), loaded=loaded),
        [edit._replace(source=int(rank[edit.source]), target=int(rank[edit.target])) for edit in edited.edits],
        moved(edited.links),
    )
