"""The local read: a region of the graph that grows, a wave at a time, as the work asks for more."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence, Set
from itertools import chain, compress, repeat
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import inverse, join_any, rank_order
from graphdb_comm.core.names import spellings
from graphdb_comm.core.snapshot import DRIFT, HEAVIEST, Links, Nodes, OddWeights, Snapshot
from graphdb_comm.core.summaries import Summaries
from graphdb_comm.store.decoding import (
    MISSING,
    decode_border,
    decode_nodes,
    decode_weights,
    describe_link,
)
from graphdb_comm.store.links import joined_links
from graphdb_comm.store.region_summaries import RegionSummaries
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.summary_cache import KnownSummaries
from graphdb_comm.store.threads import in_shares

PAGE_NODES = 250  # few, so that one page is decoded while the server reads the next
PAGE_ROWS = 100_000
_FEW_NODES = 20


class RegionUnfit(Exception):
    """It grows past what a page holds, or an element id has passed to another node between two waves."""


class Region:
    """A node with `hub_links` or more comes without its links, wherever it `may_rest`."""

    def __init__(self, scope: Scope, hub_links: float = math.inf, known: KnownSummaries | None = None) -> None:
        self.scope, self._hub_links = scope, float(hub_links)
        self._hubs: dict[str, int] = {}
        self._hub_pairs: set[tuple[str, str]] = set()
        self._ends_found: set[str] = set()
        self.hub_sums: dict[str, Sequence[float]] = {}
        self.summaries = RegionSummaries(scope, known or KnownSummaries())
        self.odd_weights = OddWeights()
        self.looked_among_unplaced = False
        self._number: dict[str, int] = {}  # by element id, in the order in which nodes were met
        self._keys: list[Any] = []  # by number
        self._order = np.zeros(0, np.int64)  # the numbers by rank, as of the last snapshot
        self._parts: list[Nodes] = [decode_nodes([])]
        self._numbers = [np.zeros(0, np.int64)]  # of the parts' rows; a node's latest row holds
        self._links: list[Links] = []
        self._loaded: set[int] = set()
        self._loaded_names: set[Any] = set()

    def __len__(self) -> int:
        return len(self._loaded)

    @property
    def has_resting_hubs(self) -> bool:
        return bool(self._hubs)

    def load_named(self, names: Sequence[Any], *, may_rest: bool = False) -> list[Any]:
        """Load nodes by key or element id, and return the names that no node has."""
        keys = self.scope.selection.key_values(names)
        ids = [str(name) for name in names if isinstance(name, str) and name.count(":") == 2]
        self._load(ids, keys, set() if may_rest else None)
        missing = self._unknown(names)
        if missing and keys:
            self.looked_among_unplaced = True
            page = {"keys": self.scope.selection.key_values(missing)}
            self.load(self.scope.connection.read(self.scope.statement("read/nodes_by_key"), page=page)["ids"])
        return self._unknown(missing)

    def _unknown(self, names: Sequence[Any]) -> list[Any]:
        return [name for name in names if self._loaded_names.isdisjoint(spellings(name))]

    def primary_members(self, community_ids: list[int]) -> list[str]:
        text = self.scope.statement("read/members")
        return self.scope.connection.read(text, page={"communities": community_ids})["ids"] if community_ids else []

    def load(self, element_ids: Iterable[str], may_rest: Iterable[str] = ()) -> None:
        insisted = dict.fromkeys(element_ids)
        asked = insisted | dict.fromkeys(id for id in may_rest if id not in self._hubs)
        wanted = [id for id in asked if self._number.get(id) not in self._loaded]
        for id in insisted:
            self._hubs.pop(id, None)
        self._load(wanted, [], insisted.keys())
        # One that has gone since it was met counts as loaded with the links known so far. A later sync drops it.
        self._loaded.update(self._number[id] for id in wanted if id in self._number and id not in self._hubs)

    def read_on(self, element_ids: Iterable[str], most: int) -> None:
        """Load the neighbours of these nodes, and then theirs, as long as that makes at most `most` nodes."""
        numbers = [self._number[id] for id in element_ids if id in self._number]
        while 0 < len(numbers) <= most:
            sources, targets, _ = joined_links(self._links)
            near = np.append(targets[np.isin(sources, numbers)], sources[np.isin(targets, numbers)])
            numbers = sorted(set(near.tolist()) - self._loaded)
            if 0 < len(numbers) <= most:
                ids, most = list(self._number), most - len(numbers)
                self.load([], [ids[number] for number in numbers])
                numbers = [number for number in numbers if number in self._loaded]

    def load_between(self, pairs: Sequence[tuple[str, str]]) -> None:
        """The links between some resting hubs, and none of their others."""
        page = {"starts": [pair[0] for pair in pairs], "ends": [pair[1] for pair in pairs]}
        rows, values, outgoing = self.scope.connection.read(
            self.scope.statement("read/between"), page=page, missing=MISSING
        )
        sources, targets = self._numbered(pairs)[np.array(rows, np.int64)].T
        self._add_links(sources, targets, values, outgoing, np.ones(len(rows), np.bool_))
        self._hub_pairs.update(pairs)

    def _numbered(self, pairs: Iterable[tuple[str, str]]) -> np.ndarray:
        return np.array([[self._number[id] for id in pair] for pair in pairs], np.int32).reshape(-1, 2)

    def sum_hubs(self, element_ids: Iterable[str]) -> None:
        """Have the server work out the fingerprints of those that rest, for a fraction of what their links cost."""
        scope, ends = self.scope, []
        ids = [id for id in element_ids if id in self._hubs and id not in self.hub_sums]
        text = scope.statement(
            "read/hub_sums", strength="sum(weight)" if scope.selection.weight else "count(DISTINCT m)"
        )

        def read(part: slice) -> list[Any]:
            return scope.connection.read(text, page={"ids": ids[part]}, heaviest=HEAVIEST)["hubs"]

        for id, sums, its_ends in chain.from_iterable(in_shares(read, len(ids), 4, PAGE_NODES)):
            self.hub_sums[id] = sums
            ends += its_ends
        self.load([], ends)

    def reweighed_ends(self, starts: Sequence[str]) -> list[str]:
        """The server compares the weights at the far ends of their relationships, and sends only those that differ."""
        text, terms = self.scope.statement("read/reweighed_ends"), {"heaviest": HEAVIEST, "tolerance": DRIFT}

        def read(part: slice) -> list[str]:
            return self.scope.connection.read(text, page={"ids": list(starts[part])}, **terms)["ids"]

        self._ends_found.update(starts)
        return sorted(set(chain.from_iterable(in_shares(read, len(starts), 1, PAGE_NODES))))

    def _load(self, element_ids: list[str], keys: list[Any], insisted: Set[str] | None) -> None:
        """With no `insisted`, all are."""
        count, first_part = max(len(element_ids), len(keys)), len(self._parts)
        # Many nodes share their communities, and a few are better off with fewer round trips.
        with_summaries = count <= _FEW_NODES and not self.summaries.known.are_all
        terms = {"with_summaries": with_summaries, "hub_links": math.inf if insisted is None else self._hub_links}

        def read(part: slice) -> list[Any]:
            ids = element_ids[part]
            return self._read(terms | {"ids": ids, "keys": keys[part], "insisted": [*{*ids} & (insisted or set())]})

        for records in in_shares(read, count, 2 * _FEW_NODES, PAGE_NODES):
            for record in records:
                self._take(record)
        if count and not with_summaries:
            self.summaries.read(np.concatenate([part.stored.ids for part in self._parts[first_part:]]))

    def _read(self, page: dict[str, Any]) -> list[Any]:
        record = self.scope.connection.read(
            self.scope.statement("read/neighbourhoods"),
            page=page | {"limit": 0 if self.scope.selection.via else PAGE_ROWS},
            name=self.scope.name,
            missing=MISSING,
        )
        if len(record["starts"]) < PAGE_ROWS:
            return [record]
        found = [row[0] for row in record["nodes"]]
        if len(found) == 1:
            raise RegionUnfit
        return [it for half in (found[::2], found[1::2]) for it in self._read(page | {"ids": half, "keys": []})]

    def _take(self, record: Any) -> None:
        rows, degrees, starts, ends, values, outgoing, others, summaries, upper = record
        if summaries:
            self.summaries.take(Summaries.of_lower(summaries), Summaries.of_upper(upper))
        number = self._number
        page_numbers, _ = self._meet_nodes([row[0] for row in rows], [row[1] for row in rows])
        is_unread = [it not in self._loaded for it in page_numbers.tolist()]
        own = decode_nodes(list(compress(rows, is_unread)), levels=self.scope.levels)
        border_numbers, is_new = self._meet_nodes(*others[:2])
        self._parts += own, decode_border(*(list(compress(column, is_new)) for column in others))
        self._numbers += page_numbers[is_unread], border_numbers[is_new]

        # A relationship between two loaded nodes is taken from the one that was loaded first.
        turn = np.full(len(number), len(rows))
        has_links = np.array(degrees, np.int64) < 0
        turn[page_numbers[has_links]] = np.flatnonzero(has_links)
        turn[list(self._loaded)] = -1
        sources = page_numbers[np.array(starts, np.int64)]
        targets = np.fromiter(map(number.__getitem__, ends), np.int32, len(ends))
        kept = (turn[sources] >= 0) & (turn[sources] < turn[targets])
        if self._hub_pairs:
            kept &= ~join_any(sources, targets, self._numbered(self._hub_pairs), len(number))
        self._add_links(sources, targets, values, outgoing, kept)
        self._loaded.update(page_numbers[has_links].tolist())
        for row, degree in zip(rows, degrees, strict=True):
            if number[row[0]] in self._loaded:
                self._hubs.pop(row[0], None)
            else:
                self._hubs[row[0]] = degree
        self._loaded_names.update(own.names.tolist())

    def _add_links(
        self, sources: np.ndarray, targets: np.ndarray, values: list[Any], outgoing: list[bool], kept: np.ndarray
    ) -> None:
        def link_at(row: int) -> str:
            nodes, latest = self._rows()
            return describe_link(*nodes.names[latest[[sources[row], targets[row]]]])

        directed = np.where(np.array(outgoing, np.bool_), (sources, targets), (targets, sources))
        weights, odd = decode_weights(values, kept, link_at)
        self._links.append(Links(directed[0, kept], directed[1, kept], weights))
        self.odd_weights = self.odd_weights.plus(odd)

    def _meet_nodes(self, element_ids: list[str], keys: list[Any]) -> tuple[np.ndarray, list[bool]]:
        """The numbers of these different nodes, and which are new."""
        numbers = np.fromiter(map(self._number.get, element_ids, repeat(-1)), np.int32, len(element_ids))
        is_known, first = numbers >= 0, len(self._keys)
        if list(map(self._keys.__getitem__, numbers[is_known].tolist())) != list(compress(keys, is_known.tolist())):
            raise RegionUnfit
        is_new = (~is_known).tolist()
        self._keys += compress(keys, is_new)
        self._number.update(zip(compress(element_ids, is_new), range(first, len(self._keys)), strict=True))
        numbers[~is_known] = np.arange(first, len(self._keys))
        return numbers, is_new

    def _rows(self) -> tuple[Nodes, np.ndarray]:
        """All rows, and for each node the one that holds."""
        numbers, latest = np.concatenate(self._numbers), np.zeros(len(self._number), np.int64)
        np.maximum.at(latest, numbers, np.arange(len(numbers)))
        return Nodes.joined(self._parts), latest

    def snapshot(self) -> Snapshot:
        (nodes, latest), links = self._rows(), joined_links(self._links)
        order = np.append(self._order, np.arange(len(self._order), len(latest)))  # text sorts fast when nearly sorted
        order = self._order = order[rank_order(nodes.names[latest[order]])]
        rank = inverse(order)
        loaded = np.zeros(len(order), np.bool_)
        loaded[rank[list(self._loaded)]] = True
        links = Links(rank[links.sources], rank[links.targets], links.weights)
        weighted = self.scope.selection.weight is not None
        return Snapshot(
            nodes.take(latest[order]),
            links,
            loaded,
            weighted,
            False,
            self.summaries.lower,
            self.summaries.upper,
            odd_weights=self.odd_weights,
            hubs=self._hubs,
            hub_sums=self.hub_sums,
            hub_pairs=self._hub_pairs,
            ends_found=self._ends_found,
            order_met=order,
        )
