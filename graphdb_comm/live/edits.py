"""A batch of changes, checked against the graph and reduced to one edit a pair."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.changes import Change, named_nodes, needed_nodes
from graphdb_comm.core.edge_list import inverse, join_any, name_array, rank_order
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.names import NameIndex, Typed, spellings
from graphdb_comm.core.snapshot import Links, Nodes, Placements, Snapshot
from graphdb_comm.errors import InputError
from graphdb_comm.live.pair_links import Pair, PairLinks, pair_of, play
from graphdb_comm.live.read_more import NeedsNodes, NeedsPairs


class Edits(NamedTuple):
    """A row for each pair whose relationships change."""

    ends: np.ndarray  # two nodes a row
    before: np.ndarray  # the summed weight of the pair's relationships
    after: np.ndarray
    created: np.ndarray  # relationships
    deleted: np.ndarray
    is_spread: np.ndarray  # over several relationships

    @staticmethod
    def of(rows: Sequence[tuple[int, int, float, float, int, int, bool]]) -> Edits:
        columns = np.array(rows, np.float64).reshape(-1, 7).T
        ends, counts = np.ascontiguousarray(columns[:2].T, np.int64), columns[4:6].astype(np.int64)
        return Edits(ends, columns[2], columns[3], counts[0], counts[1], columns[6] > 0)

    @property
    def pair_count(self) -> int:
        return len(self.ends)

    def at_nodes(self, values: np.ndarray, node_count: int) -> np.ndarray:
        """For each node, the sum of the values of its edits."""
        return sum_by(self.ends.ravel(), np.repeat(values, 2), node_count)


class Edited(NamedTuple):
    snapshot: Snapshot  # with the new nodes, and the links as they were
    edits: Edits
    links: Links  # as they will be
    node_of: dict[Any, int]  # for each name in the changes; a negative number of its own if it is to stay absent


class PlayedBatch(NamedTuple):
    """What the changes do. It numbers the nodes as the snapshot that it was played on does, and new ones after those.

    A region only gains nodes and rows, so this holds for its later snapshots too.
    """

    serials: np.ndarray  # of that snapshot
    new_keys: list[Any]
    node_of: dict[Any, int]
    edits: Edits
    rows: np.ndarray  # of the links that change
    weights: np.ndarray  # their new ones, or NaN for a delete
    added: Links

    def on(self, snapshot: Snapshot) -> Edited:
        number = np.append(
            inverse(snapshot.serials)[self.serials], len(snapshot.loaded) + np.arange(len(self.new_keys))
        )
        if self.new_keys:
            snapshot, rank = _with_new_nodes(snapshot, self.new_keys)
            number = rank[number].astype(np.int64)
        sources, targets, weights = snapshot.links
        now = number.tolist()
        weights = weights.copy()
        weights[self.rows] = self.weights
        kept, added = ~np.isnan(weights), (number[self.added.sources], number[self.added.targets], self.added.weights)
        after = (
            np.append(old[kept], new.astype(old.dtype))
            for old, new in zip((sources, targets, weights), added, strict=True)
        )
        return Edited(
            snapshot,
            self.edits._replace(ends=number[self.edits.ends]),
            Links(*after),
            {name: now[node] if node >= 0 else node for name, node in self.node_of.items()},
        )


def edit(snapshot: Snapshot, changes: Sequence[Change], key_kind: str) -> Edited:
    if not changes:
        return Edited(snapshot, Edits.of([]), snapshot.links, {})
    return play_batch(snapshot, changes, key_kind).on(snapshot)


def play_batch(snapshot: Snapshot, changes: Sequence[Change], key_kind: str) -> PlayedBatch:
    """Play the changes in order over a snapshot in which every existing node that they name is loaded or resting."""
    node_of, new_keys = _named_nodes(snapshot, changes, key_kind)
    _require_links(snapshot, changes, node_of)
    (sources, targets, weights), rows = snapshot.links, _rows_touched(snapshot, changes, node_of, len(new_keys))
    rows_of: dict[Pair, list[int]] = defaultdict(list)
    for row, source, target in zip(rows.tolist(), sources[rows].tolist(), targets[rows].tolist(), strict=True):
        rows_of[pair_of(source, target)].append(row)
    pairs = {pair: PairLinks(weights[its_rows].tolist()) for pair, its_rows in rows_of.items()}
    play(changes, node_of, pairs, snapshot.weighted)

    edits, new_rows, new_weights = [], [], {}
    for pair, links in pairs.items():
        if links.is_changed:
            ends, its_rows = links.direction or pair, rows_of[pair]
            deleted = len(its_rows) * links.deleted
            edits.append((*ends, links.before, links.total, len(links.added), deleted, links.was_spread))
            new_rows += [(*ends, weight) for weight in links.added]
            for row, weight in zip(its_rows, links.weights, strict=False):
                new_weights[row] = np.nan if links.deleted else weight
    added = Links(*(np.array([row[at] for row in new_rows], column.dtype) for at, column in enumerate(snapshot.links)))
    changed = np.fromiter(new_weights, np.int64), np.fromiter(new_weights.values(), np.float64)
    return PlayedBatch(snapshot.serials, new_keys, node_of, Edits.of(edits), *changed, added)


def _rows_touched(snapshot: Snapshot, changes: Sequence[Change], node_of: dict[Any, int], new: int) -> np.ndarray:
    (sources, targets, _), count = snapshot.links, len(snapshot.loaded) + new
    named, removed = np.zeros((2, count), np.bool_)
    named[[node for node in node_of.values() if node >= 0]] = True
    gone = [node_of[change.source] for change in changes if change.op == "remove_node"]
    removed[[node for node in gone if node >= 0]] = True
    ends = np.array([(node_of[it.source], node_of[it.target]) for it in changes if it.target is not None], np.int64)
    among = np.flatnonzero(named[sources] & named[targets])
    touched = removed[sources] | removed[targets]
    touched[among] |= join_any(sources[among], targets[among], ends.reshape(-1, 2), count)
    return np.flatnonzero(touched)


def _require_links(snapshot: Snapshot, changes: Sequence[Change], node_of: dict[Any, int]) -> None:
    """Only a loaded end shows a link. So ask for a hub that is removed, and for the links of two that are paired."""
    hubs, ids = set(np.flatnonzero(snapshot.resting).tolist()), snapshot.nodes.element_ids
    if not hubs:
        return
    removed = [node for change in changes if change.op == "remove_node" and (node := node_of[change.source]) in hubs]
    if removed:
        raise NeedsNodes(snapshot.nodes.take(np.array(removed)), np.ones(len(removed), np.bool_))
    ends = ({node_of[change.source], node_of[change.target]} for change in changes if change.target is not None)
    pairs = {(min(pair), max(pair)) for pair in (ids[[*it]].tolist() for it in ends if len(it & hubs) == 2)}
    if unread := pairs - snapshot.hub_pairs:
        raise NeedsPairs(sorted(unread))


def _named_nodes(snapshot: Snapshot, changes: Sequence[Change], key_kind: str) -> tuple[dict[Any, int], list[Any]]:
    """Each name's number, and the keys of the nodes that the changes create."""
    index = NameIndex(snapshot.nodes.names)
    node_of = {name: index.find(name) for name in named_nodes(changes)}
    unknown = [name for name, node in node_of.items() if node < 0]
    key_of = dict(zip(unknown, _keys_for(unknown, key_kind), strict=True))
    new_keys = list(dict.fromkeys(key_of[name] for name in needed_nodes(changes) if name in key_of))
    for name in needed_nodes(changes) if key_kind in ("date", "other") else ():
        if isinstance(name, Typed) and name in key_of:
            fix = "Write a date as 2024-12-31." if key_kind == "date" else "Give such keys to apply() in Python."
            raise InputError(f"The graph has no node {name!r}, and its keys are neither text nor integers. {fix}")
    numbers = {key: len(snapshot.loaded) + at for at, key in enumerate(new_keys)}
    node_of |= {name: numbers.setdefault(key, -1 - len(numbers)) for name, key in key_of.items()}
    return node_of, new_keys


def _with_new_nodes(snapshot: Snapshot, new_keys: list[Any]) -> tuple[Snapshot, np.ndarray]:
    """In rank order again, and with the rank of each old node and then of each new one."""
    count = len(new_keys)
    nothing = np.full(count, None, object)
    new = Nodes(ElementIds(nothing), name_array(new_keys), np.full(count, -1), nothing, Placements.empty(count))
    nodes = Nodes.joined([snapshot.nodes, new])
    order = rank_order(nodes.names)
    rank, (sources, targets, weights) = inverse(order), snapshot.links
    loaded = np.append(snapshot.loaded, np.ones(count, np.bool_))[order]
    links = Links(rank[sources], rank[targets], weights)
    return replace(snapshot, nodes=nodes.take(order), links=links, loaded=loaded, order_met=None), rank


def _keys_for(names: list[Any], key_kind: str) -> list[Any]:
    """New keys take the type that the graph's keys have."""
    options = [spellings(name) for name in names]
    if not key_kind:
        from_files = all(isinstance(name, Typed) for name in names)
        key_kind = "integer" if from_files and all(len(option) == 2 for option in options) else ""
    wanted_type = {"integer": int, "text": str}.get(key_kind)
    return [next((key for key in option if type(key) is wanted_type), option[0]) for option in options]
