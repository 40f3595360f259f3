"""An analysis that is kept in memory. It has the model that one in Neo4j has, so runs of updates need no server."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.changes.batch import link_changes, played_on_model
from graphdb_comm.core.changes import Change
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model
from graphdb_comm.model.updating import update

Link = tuple[int, int, float]


class MemoryStore:
    """Nodes are the numbers below `node_count`. It starts with a full run on `links`."""

    def __init__(
        self,
        node_count: int,
        links: Iterable[Link],
        method: Method,
        *,
        levels: bool = True,
        negative: str | None = None,
        tenants: np.ndarray | None = None,
    ) -> None:
        self._weighing = Weighing(negative=negative)
        self.model, self.method, self._levels, self.version = Model(), method, levels, 0
        self.model.set_names(self.model.add_nodes(node_count), np.arange(node_count))
        if tenants is not None:
            self.model.nodes.set(np.arange(node_count), tenant=self.model.tenant_rows(tenants))
        self.apply(links)

    def apply(self, links: Iterable[Link], op: str = "add", now: float | None = None) -> Delta:
        """What it returns holds until the next call, and until then the model can undo it."""
        self.model.commit()
        self.version += 1
        batch = [Change(op, *link, "") for link in links]
        node_of = {node: node for change in batch for node in change[1:3]}
        sums = played_on_model(self.model, batch, node_of, self._weighing)
        changes = link_changes(self.model, batch, node_of, sums, self._weighing)
        return update(self.model, changes, self.method, levels=self._levels, version=self.version, now=now)

    @property
    def graph(self) -> Graph:
        return Graph(*(array.copy() for array in self.model.graph()))

    def levels(self) -> list[Cover]:
        """By id: level 0, and the primary communities of each level above it."""
        model, nodes = self.model, np.arange(self.model.nodes.count)
        held, lines = model.memberships.of(nodes), model.ids(model.lines(model.primary(nodes)))
        lowest = Cover(offsets_of(held.counts), model.ids(held.targets).astype(np.int32))
        return [lowest, *map(cover_from_labels, lines.T[1:])]
