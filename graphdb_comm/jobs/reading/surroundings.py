"""The part of the graph that a question about one node needs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.names import NameIndex
from graphdb_comm.core.snapshot import Links, Nodes, Part, Snapshot
from graphdb_comm.jobs.node_names import keys_by_caption
from graphdb_comm.store.graph.parts import can_be_asked_for, read_part
from graphdb_comm.store.graph.scope import Scope


class Surroundings:
    """A node with its links, and then more; the whole graph where the links are projected or there are too many.

    `whole` reads that graph, and `last_seen` may know where the node of a name is. Where there are tenants, the scope
    is that of the node's, and the whole graph is that tenant's.
    """

    def __init__(
        self,
        scope: Scope,
        name: Any,
        whole: Callable[[], Snapshot],
        last_seen: Callable[[Any], list[str]] = lambda _: [],
    ) -> None:
        self._whole = whole
        self._scope, self._name, self.is_whole = scope, name, False
        is_part = not scope.tenants and can_be_asked_for(scope, [name])
        self._take(read_part(scope, [name], last_seen(name)) if is_part else None)
        if NameIndex(self.snapshot.nodes.names).find(name) < 0 and (key_of := keys_by_caption(scope, [name])):
            (self._name,) = key_of.values()
            if not self.is_whole:
                self._take(read_part(scope, [self._name], last_seen(self._name)))

    @property
    def node(self) -> int:
        return NameIndex(self.snapshot.nodes.names).require(self._name)

    def widen(self, element_ids: list[str]) -> None:
        part = read_part(self._scope, [], element_ids)
        self._take(part and self._joined(part, element_ids))

    def _take(self, part: Part | None) -> None:
        self.is_whole = part is None
        if part:
            return self._hold(*part)
        return self._hold(self._whole())

    def _hold(self, snapshot: Snapshot, loaded: np.ndarray | None = None) -> None:
        self.snapshot, self.graph = snapshot, snapshot.graph()
        self.loaded = np.ones(self.graph.node_count, np.bool_) if loaded is None else loaded

    def _joined(self, part: Part, asked: list[str]) -> Part:
        """A node that has gone since it was met counts as loaded, with the links known so far."""
        old, new = self.snapshot, part.snapshot
        nodes = Nodes.joined([old.nodes, new.nodes])
        ids, first, place = np.unique(nodes.element_ids.values, return_index=True, return_inverse=True)
        order = rank_order(nodes.names[first])
        rank = np.argsort(order).astype(np.int32)[place]
        was_loaded = np.bincount(rank[: len(self.loaded)], self.loaded, len(ids)) > 0
        links = new.links.numbered(rank[len(self.loaded) :])
        links = Links.joined(
            [old.links.numbered(rank), links.take(~was_loaded[links.sources] & ~was_loaded[links.targets])]
        )
        snapshot = Snapshot(nodes.take(first[order]), links, old.weighted, old.odd_weights.plus(new.odd_weights))
        is_asked = set(asked).__contains__
        return Part(snapshot, was_loaded | np.fromiter(map(is_asked, ids[order].tolist()), np.bool_))
