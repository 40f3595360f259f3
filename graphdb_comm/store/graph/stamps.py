"""Finding changes by a timestamp that the user's writers set on relationships or nodes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.stamps import Position, RelationshipCounts, Stamped, Watermark
from graphdb_comm.store.graph.paging import Page, PageRange, gapless_pages
from graphdb_comm.store.graph.placeholders import any_of
from graphdb_comm.store.graph.scope import Scope, tokens
from graphdb_comm.store.graph.selection import BOOKKEEPING_LABELS, OWN_TYPES
from graphdb_comm.store.session.statements import as_written, quoted, statement

LATE_SECONDS = 60  # by which a stamp may be older than the start of its transaction, by the server's clock
MOST_STAMPED = 50_000  # with more, a scan costs less
_FEW_UNINDEXED = 8  # types or labels; more are read in one pass
_SEARCHES_AT_ONCE = 50


class _Search(NamedTuple):
    """Among the relationships of some types, or the nodes with some labels."""

    is_of_nodes: bool
    names: tuple[str, ...]
    is_indexed: bool

    @property
    def pattern(self) -> str:
        if self.is_of_nodes:
            return f"(r{any_of(self.names)})"
        return f"()-[r{any_of(self.names)}]->()" if len(self.names) == 1 else "()-[r WHERE type(r) IN $page.types]->()"


class Neo4jStamps:
    def __init__(self, scope: Scope, property: str, indexed: dict[Any, Any]) -> None:
        self._scope, self._property, chosen = scope, property, scope.selection
        self._types = tuple(dict.fromkeys(chosen.types + chosen.also)) if chosen.types else ()
        all_labels, all_types = ([], []) if chosen.labels and self._types else tokens(scope.connection)
        labels = (*(chosen.labels or all_labels), *(kind.labels[0] for kind in chosen.via_rules if kind.where))
        labels, types = tuple(dict.fromkeys(labels)), self._types or tuple(all_types)
        if (property, labels, types) not in indexed:
            rows = scope.connection.read(statement("stamps/indexed"), property=property)["indexed"]
            indexed[property, labels, types] = set(map(tuple, rows))
        own = indexed[property, labels, types]
        self._all = [*_searches(False, types, own), *_searches(True, labels, own)]
        self._needed, self._with_stamps = list[_Search](), list[_Search]()

    @property
    def missing_indexes(self) -> list[str]:
        names = [(it.is_of_nodes, as_written(name)) for it in self._needed if not it.is_indexed for name in it.names]
        return [
            statement(
                "schema/users_index" if is_of_nodes else "stamps/users_index",
                {"label": name, "type": name, "property": as_written(self._property)},
            )
            for is_of_nodes, name in names
        ]

    def position(self, mark: Watermark | None) -> Position:
        """A transaction that is open now may commit any time, with a stamp from when it began.

        Nodes with no index are searched only where that is known to matter, and by each scan, which finds that out.
        """
        time = self._scope.connection.run(statement("stamps/oldest_transaction"))["time"] - int(1000 * LATE_SECONDS)
        searches = self._needed_searches(mark is None or mark.has_stamped_nodes)
        stamp, has_stamps = None, list[bool]()
        for at in range(0, max(len(searches), 1), _SEARCHES_AT_ONCE):
            latest = [self._filled("stamps/latest", it) for it in searches[at : at + _SEARCHES_AT_ONCE]]
            stamp, found, ends = self._position(latest, stamp)
            has_stamps += found
        self._with_stamps = [search for search, has_any in zip(searches, has_stamps, strict=True) if has_any]
        has_stamped_nodes = any(search.is_of_nodes for search in self._with_stamps)
        self._needed = self._needed_searches(has_stamped_nodes)
        return Position(time, stamp, ends, has_stamped_nodes)

    def ends(self) -> int:
        return self._position([], None)["ends"]

    def counts(self, element_ids: ElementIds | None = None) -> RelationshipCounts:
        if element_ids is not None:
            text = self._scope.statement("stamps/counts_of_some", n_count=self._count_of_node())
            ids, counts = self._scope.connection.read(text, page={"ids": element_ids.tolist()})
            return _each_once([(ElementIds.plain(ids), counts)])
        text = self._scope.statement("stamps/counts", n_count=self._count_of_node())

        def read(rows: PageRange) -> Page[tuple[ElementIds, list[int]]]:
            ids, counts = self._scope.connection.read(text, **rows._asdict())
            return Page((ElementIds.plain(ids).packed(), counts), ids[: rows.overlap], ids[rows.size :])

        return _each_once(gapless_pages(self._scope.count_nodes(), read))

    def newer(self, mark: Watermark) -> Stamped | None:
        """After `position`. What gets its first stamp since then is found the next time."""
        pairs, counts, most = list[tuple[str, str]](), [], MOST_STAMPED
        for search in self._with_stamps:
            text = self._filled("stamps/newer", search, ends=self._ends_of(search), n_count=self._count_of_node())
            terms = {"time": mark.time, "stamp": mark.stamp, "most": most + 1, "page": self._page()}
            record = self._scope.connection.read(text, **terms)
            if (most := most - record["stamped"]) < 0:
                return None
            pairs += map(tuple, record["pairs"])
            counts.append((ElementIds.plain(record["ids"]), record["counts"]))
        return Stamped(pairs, _each_once(counts))

    def _needed_searches(self, with_all_nodes: bool) -> list[_Search]:
        with_all_nodes = with_all_nodes or self._scope.selection.reads_node_properties
        return [it for it in self._all if with_all_nodes or it.is_indexed or not it.is_of_nodes]

    def _filled(self, name: str, search: _Search, **more: str) -> str:
        return self._scope.statement(name, stamp=quoted(self._property), pattern=search.pattern, **more)

    def _page(self) -> dict[str, list[str]]:
        return {"types": [name for it in self._all if not it.is_of_nodes and not it.is_indexed for name in it.names]}

    def _position(self, latest: list[str], stamp: Any) -> Any:
        text = statement("stamps/position", {"latest": ", ".join(latest), "counts": ", ".join(self._sum_of_counts())})
        return self._scope.connection.read(text, stamp=stamp, page=self._page())

    def _ends_of(self, search: _Search) -> str:
        """Lists of the nodes that a stamp on `r` is about. That of a shared node is about its members."""
        via = self._scope.selection.via
        if not search.is_of_nodes:
            return "[[startNode(r), endNode(r)]]"
        if not any(kind.where for kind in self._scope.selection.via_rules):
            return "[[r]]"
        return f"[[r]] + CASE WHEN r{any_of(via)} THEN [(r)-[{any_of(self._types)}]-(m) | [m]] ELSE [] END"

    def _degrees(self, node: str) -> list[str]:
        """Terms to add up. They leave out the relationships that any analysis may add."""
        terms = [("", any_of(self._types)), *([] if self._types else [("-", any_of((it,))) for it in OWN_TYPES])]
        return [
            f"{sign}COUNT {{ {pattern} }}"
            for sign, types in terms
            for pattern in (f"({node})-[{types}]->()", f"()-[{types}]->({node})")
        ]

    def _count_of_node(self) -> str:
        """The server counts it for each of its labels. A node that may have a vector counts itself, too."""
        chosen, terms = self._scope.selection, self._degrees("n")
        if chosen.embedding:
            terms.append(f"toInteger({self._scope.placeholders['n_is_not_own']})")
        times = " + ".join(f"toInteger(n{any_of((label,))})" for label in chosen.labels) or "1"
        return f"({times}) * ({' + '.join(terms)})"

    def _sum_of_counts(self) -> list[str]:
        chosen = self._scope.selection
        labels = [any_of((label,)) for label in chosen.labels] or [""]
        terms = [term for label in labels for term in self._degrees(label)]
        if chosen.embedding:
            terms += [f"COUNT {{ ({label}) }}" for label in labels]
            terms += [] if chosen.labels else [f"-COUNT {{ ({any_of((label,))}) }}" for label in BOOKKEEPING_LABELS]
        return terms


def _searches(is_of_nodes: bool, names: Sequence[str], indexed: set[tuple[bool, str]]) -> list[_Search]:
    each = [_Search(is_of_nodes, (name,), (is_of_nodes, name) in indexed) for name in names]
    unindexed = tuple(it.names[0] for it in each if not it.is_indexed)
    if len(unindexed) <= _FEW_UNINDEXED:
        return each
    return [*(it for it in each if it.is_indexed), _Search(is_of_nodes, unindexed, False)]


def _each_once(parts: Sequence[tuple[ElementIds, list[int]]]) -> RelationshipCounts:
    """Of a node that stands twice, the earlier count holds: a loss in between must not go unnoticed."""
    ids = ElementIds.joined([part[0] for part in parts] or [ElementIds.plain([])])
    first = np.unique(ids.values, return_index=True)[1]
    return RelationshipCounts(ids[first], np.array([count for part in parts for count in part[1]], np.int64)[first])
