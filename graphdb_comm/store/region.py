"""The local read: a region of the graph that grows, a wave at a time, as the work asks for more."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import inverse, rank_order
from graphdb_comm.core.names import spellings
from graphdb_comm.core.snapshot import HEAVIEST, Links, Nodes, OddWeights, Snapshot, Summary, UpperSummary
from graphdb_comm.store.decoding import (
    MISSING,
    border_row,
    decode_nodes,
    decode_summaries,
    decode_upper,
    decode_weights,
    describe_link,
)
from graphdb_comm.store.links import joined_links
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.threads import in_parallel

PAGE_NODES = 1_000
PAGE_ROWS = 100_000


class RegionUnfit(Exception):
    """It grows past what a page holds, or an element id has passed to another node between two waves."""


class Region:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.summaries: dict[int, Summary] = {}
        self.upper: dict[int, UpperSummary] = {}
        self.odd_weights = OddWeights()
        self.looked_among_unplaced = False
        self._keys: dict[str, Any] = {}  # by element id
        self._number: dict[str, int] = {}  # by element id, in the order in which nodes were met
        self._row: list[int] = []  # for each node, its latest row in the parts
        self._parts: list[Nodes] = [decode_nodes([])]
        self._row_count = 0
        self._links: list[Links] = []
        self._loaded: set[int] = set()
        self._loaded_names: set[Any] = set()

    def __len__(self) -> int:
        return len(self._loaded)

    def load_named(self, names: Sequence[Any]) -> list[Any]:
        """Load nodes by key or element id, and return the names that no node has."""
        keys = self.scope.selection.key_values(names)
        self._load([str(name) for name in names if isinstance(name, str) and name.count(":") == 2], keys)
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

    def load(self, element_ids: Iterable[str]) -> None:
        wanted = [id for id in dict.fromkeys(element_ids) if self._number.get(id) not in self._loaded]
        self._load(wanted, [])
        # One that has gone since it was met counts as loaded with the links known so far. A later sync drops it.
        self._loaded.update(self._number[id] for id in wanted if id in self._number)

    def _load(self, element_ids: list[str], keys: list[Any]) -> None:
        longest = max(len(element_ids), len(keys))
        pages = [
            (element_ids[at : at + PAGE_NODES], keys[at : at + PAGE_NODES]) for at in range(0, longest, PAGE_NODES)
        ]
        for records in in_parallel(self._read, pages) if len(pages) > 1 else map(self._read, pages):
            for record in records:
                self._take(record)

    def _read(self, page: tuple[list[str], list[Any]]) -> list[Any]:
        ids, keys = page
        record = self.scope.connection.read(
            self.scope.statement("read/neighbourhoods"),
            page={"ids": ids, "keys": keys, "limit": 0 if self.scope.selection.via else PAGE_ROWS},
            name=self.scope.name,
            missing=MISSING,
        )
        if len(record["starts"]) < PAGE_ROWS:
            return [record]
        found = [row[0] for row in record["nodes"]]
        if len(found) == 1:
            raise RegionUnfit
        return self._read((found[::2], [])) + self._read((found[1::2], []))

    def _take(self, record: Any) -> None:
        rows, starts, ends, values, outgoing, others, summaries, upper = record
        if any(self._keys.setdefault(row[0], row[1]) != row[1] for row in (*rows, *others)):
            raise RegionUnfit
        self.summaries.update(decode_summaries(summaries))
        self.upper.update(decode_upper(upper))
        number, own = self._number, {row[0] for row in rows}
        new_rows = [row for row in rows if number.get(row[0]) not in self._loaded]
        border = [border_row(*other) for other in others if other[0] not in number and other[0] not in own]
        part = decode_nodes(new_rows + border, levels=self.scope.levels)
        for at, element_id in enumerate(part.element_ids.tolist(), self._row_count):
            if number.setdefault(element_id, len(number)) == len(self._row):
                self._row.append(at)
            else:
                self._row[number[element_id]] = at
        self._parts.append(part)
        self._row_count += len(part.names)

        # A relationship between two loaded nodes is taken from the one that was loaded first.
        turn = np.full(len(number), len(rows))
        page_numbers = np.array([number[row[0]] for row in rows], np.int32)
        turn[page_numbers] = np.arange(len(rows))
        turn[list(self._loaded)] = -1
        sources = page_numbers[np.array(starts, np.int64)]
        targets = np.fromiter(map(number.__getitem__, ends), np.int32, len(ends))
        kept = (turn[sources] >= 0) & (turn[sources] < turn[targets])

        def link_at(row: int) -> str:
            return describe_link(*self._nodes().names[[sources[row], targets[row]]])

        directed = np.where(np.array(outgoing, np.bool_), (sources, targets), (targets, sources))
        weights, odd = decode_weights(values, kept, link_at)
        self._links.append(Links(directed[0, kept], directed[1, kept], weights))
        self.odd_weights = self.odd_weights.plus(odd)
        self._loaded.update(page_numbers.tolist())
        self._loaded_names.update(part.names[: len(new_rows)].tolist())

    def _nodes(self) -> Nodes:
        return Nodes.joined(self._parts).take(np.array(self._row, np.int64))

    def snapshot(self) -> Snapshot:
        nodes, links = self._nodes(), joined_links(self._links)
        order = rank_order(nodes.names)
        rank = inverse(order)
        loaded = np.zeros(len(order), np.bool_)
        loaded[rank[list(self._loaded)]] = True
        links = Links(rank[links.sources], rank[links.targets], links.weights)
        weighted = self.scope.selection.weight is not None
        return Snapshot(
            nodes.take(order), links, loaded, weighted, False, self.summaries, self.upper, odd_weights=self.odd_weights
        )


def read_strengths(scope: Scope, element_ids: list[str]) -> dict[str, float]:
    """The strengths of nodes whose links need not come to the client."""
    ids, degrees, strengths = scope.connection.read(
        scope.statement("read/degrees"), page={"ids": element_ids}, heaviest=HEAVIEST
    )
    return dict(zip(ids, strengths if scope.selection.weight else degrees, strict=True))


def read_common_neighbours(scope: Scope, element_ids: list[str], neighbours: list[str]) -> dict[str, int]:
    """For each of the nodes, how many of `neighbours` it is linked to."""
    page = {"ids": element_ids, "neighbours": neighbours}
    return dict(zip(*scope.connection.read(scope.statement("read/common_neighbours"), page=page), strict=True))
