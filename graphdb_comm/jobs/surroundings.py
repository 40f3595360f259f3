"""The part of the graph that a question about one node needs."""

from __future__ import annotations

from typing import Any

from graphdb_comm.core.names import NameIndex, is_plain
from graphdb_comm.core.snapshot import Snapshot
from graphdb_comm.jobs.node_names import keys_by_caption
from graphdb_comm.store.region import Region, RegionUnfit
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.whole import read_whole


class Surroundings:
    """A region around a node; the whole graph where the links are projected or the region holds a hub."""

    def __init__(self, scope: Scope, name: Any) -> None:
        self._scope, self._name, self._region = scope, name, Region(scope)
        self.widen(None)

    def widen(self, element_ids: list[str] | None) -> None:
        self.snapshot = self._read(element_ids) or read_whole(self._scope)
        self.graph = self.snapshot.graph_of(self.snapshot.links)
        index = NameIndex(self.snapshot.nodes.names)
        if (
            element_ids is None
            and index.find(self._name) < 0
            and (key_of := keys_by_caption(self._scope, [self._name]))
        ):
            (self._name,) = key_of.values()
            if not self.snapshot.whole:
                return self.widen(None)
        self.node: int = index.require(self._name)

    def _read(self, element_ids: list[str] | None) -> Snapshot | None:
        if self._scope.selection.is_projection or not is_plain(self._name):
            return None
        try:
            if element_ids is None:
                self._region.load_named([self._name])
            else:
                self._region.load(element_ids)
        except RegionUnfit:
            return None
        return self._region.snapshot()
