"""An analysis that is kept in memory. It plans as one in Neo4j does, so long runs of updates need no server."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.changes import Change
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.snapshot import Links, Nodes, Placements, Snapshot, Totals
from graphdb_comm.live.changed_graph import changed_graph
from graphdb_comm.live.edits import edit
from graphdb_comm.live.plan import Plan
from graphdb_comm.live.planning import plan_run, plan_update

Link = tuple[int, int, float]


class MemoryStore:
    """Nodes are the numbers below `node_count`. It starts with a full run on `links`."""

    def __init__(self, node_count: int, links: Iterable[Link], method: Method) -> None:
        sources, targets, weights = np.array(list(links)).T
        names, nothing = np.arange(node_count), np.full(node_count, None, object)
        nodes = Nodes(ElementIds(names, ""), names, np.full(node_count, -1), nothing, Placements.empty(node_count))
        rows = Links(sources.astype(np.int32), targets.astype(np.int32), weights.astype(np.float64))
        self.snapshot = Snapshot(nodes, rows, np.ones(node_count, np.bool_), weighted=True, whole=True)
        self.method = method
        current = changed_graph(edit(self.snapshot, [], "integer"), Totals())
        self._keep(plan_run(current, method, strict=True, levels=True, is_comparable=False), rows)

    def apply(self, links: Iterable[Link], op: str = "add") -> Plan:
        edited = edit(self.snapshot, [Change(op, *link, "") for link in links], "integer")
        self._keep(plan_update(changed_graph(edited, self.plan.totals), self.method, levels=True), edited.links)
        return self.plan

    @property
    def graph(self) -> Graph:
        return build_graph(len(self.snapshot.loaded), *self.snapshot.links)

    def levels(self) -> list[Cover]:
        """Level 0, and the primary communities of each level above it."""
        cover, ancestry = self.plan.cover, self.plan.levels.ancestry
        return [cover, *(cover_from_labels(np.append(column, -1)[cover.primary()]) for column in ancestry.T)]

    def _keep(self, plan: Plan, links: Links) -> None:
        self.plan, snapshot = plan, self.snapshot
        snapshot.nodes, snapshot.links = snapshot.nodes._replace(stored=plan.placements), links
        snapshot.summaries, snapshot.upper = plan.summaries.after, plan.levels.summaries.after
