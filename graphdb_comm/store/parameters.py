"""A plan's parts, as the parameters of the statements that write them."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.element_ids import lock_rank
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.roster import entries_of
from graphdb_comm.core.snapshot import SHARED, Placements, Stray
from graphdb_comm.core.summaries import Summaries
from graphdb_comm.live.plan import Plan
from graphdb_comm.store.state import AnalysisState

EVENT_VERSIONS = 1_000  # events are kept for this many versions


class Parameters:
    def __init__(self, plan: Plan, state: AnalysisState) -> None:
        self.plan, self.state = plan, state
        self.element_ids = plan.nodes.element_ids
        self._degree = plan.nodes.keyless_degree.copy()
        for edit in plan.edits:
            for end in edit[:2]:
                self._degree[end] += (edit.created - edit.deleted) * (self._degree[end] >= 0)

    def take_new_nodes(self, element_ids: dict[int, str]) -> None:
        if element_ids:
            self.element_ids = self.plan.nodes.element_ids.with_texts(np.array([*element_ids]), [*element_ids.values()])

    def placing(self, nodes: np.ndarray) -> dict[str, Any]:
        """Each value of NAME_levels is sent once, and a list of communities only where it has several."""
        plan, nodes = self.plan, self.in_lock_order(nodes)
        placed = plan.placements.take(nodes, plan.cover.offsets)
        primary, line_of = np.unique(plan.cover.communities[plan.cover.offsets[nodes]], return_inverse=True)
        starts, seen = offsets_of(placed.counts), placed.seen[:, :SHARED].tolist()
        scores, communities = placed.scores[starts[:-1], None].tolist(), [None] * len(nodes)
        for at in np.flatnonzero(placed.counts > 1).tolist():
            slots = slice(starts[at], starts[at + 1])
            scores[at], communities[at] = placed.scores[slots].tolist(), placed.ids[slots].tolist()
        for at in np.flatnonzero(placed.seen[:, SHARED] > 0).tolist():
            seen[at] = placed.seen[at].tolist()
        rows = list(zip(*self._identities(nodes), line_of.tolist(), scores, seen, communities, strict=True))
        lines = np.column_stack([plan.ids[primary], plan.levels.ancestry[primary]]).tolist()
        return {"placed": {"rows": rows, "lines": lines}, "overwrite": self.state.overwrite}

    def clearing(self, nodes: np.ndarray, strays: list[Stray]) -> dict[str, Any]:
        rows = [*zip(*self._identities(nodes), strict=True), *((it.element_id, it.salt) for it in strays)]
        rows = sorted((row for row in rows if row[0]), key=lambda row: lock_rank(row[0]))
        return {"cleared": {"rows": rows}, "overwrite": self.state.overwrite}

    def in_lock_order(self, nodes: np.ndarray) -> np.ndarray:
        return nodes[self.element_ids[nodes].storage_order()]

    def _identities(self, nodes: np.ndarray) -> list[list[Any]]:
        """The element ids, and what tells the server that they still belong to the nodes that were read."""
        read = self.plan.nodes
        witnesses = np.where(self._degree[nodes] >= 0, self._degree[nodes], read.names[nodes].astype(object))
        witnesses[(read.stored.salt[nodes] > 0) & ~read.stored.damaged[nodes]] = None
        return [self.element_ids[nodes].tolist(), self.plan.placements.salt[nodes].tolist(), witnesses.tolist()]

    def own_nodes(self) -> dict[str, dict[str, list[Any]]]:
        """The rows for the summaries and the events, in a `lower` and an `upper` part."""
        plan, levels = self.plan, self.plan.levels
        lower = _lower_rows(plan.summaries.rows, plan.has_names)
        return {
            "summaries": {
                "lower": self._with_version(lower, plan.ids),
                "upper": self._with_version(_upper_rows(levels.summaries.rows), levels.ancestry),
            },
            "ended": {"lower": plan.summaries.ended_ids, "upper": levels.summaries.ended_ids},
            "events": {
                "lower": [event._asdict() for event in plan.events],
                "upper": [event._asdict() | {"level": level} for level, event in levels.events],
            },
        }

    def _with_version(self, rows: list[dict[str, Any]], ids: np.ndarray) -> list[dict[str, Any]]:
        """Mark those of `ids` that have changed."""
        by_id, changed = {row["id"]: row for row in rows}, np.array(self.plan.changed_ids, np.int64)
        for id in changed[np.isin(changed, ids)].tolist():
            by_id.setdefault(id, {"id": id})["changed"] = self.state.version
        return list(by_id.values())

    def history(self) -> dict[str, Any]:
        state = self.state
        return {"history": {"version": state.version, "at": state.updated_at}, "forget": state.version - EVENT_VERSIONS}

    def ids_with_strays(self, nodes: np.ndarray) -> list[str]:
        return [*filter(None, self.element_ids[nodes].tolist()), *(stray.element_id for stray in self.plan.strays)]

    def roster(self, *, is_whole: bool) -> np.ndarray:
        plan = self.plan
        nodes = np.flatnonzero(plan.placements.counts) if is_whole else plan.moved
        names = plan.nodes.names[nodes]
        if plan.strays:
            names = np.append(names.astype(object), name_array([stray.name for stray in plan.strays]))
        placements = [plan.placements.take(nodes, plan.cover.offsets), Placements.empty(len(plan.strays))]
        return entries_of(names, Placements.joined(placements))


def _lower_rows(summaries: Summaries, has_names: bool) -> list[dict[str, Any]]:
    columns = (*summaries[:4], summaries.parent_churn, summaries.ancestors)
    rows = [
        {
            "id": id, "size": size, "volume": volume, "churn": churn,
            "ancestors": up or None, "parent": up[0] if up else None, "parent_churn": parent_churn if up else None,
        }
        for id, size, volume, churn, parent_churn, up in zip(*(column.tolist() for column in columns), strict=True)
    ]  # fmt: skip
    return [row | {"name": name} for row, name in zip(rows, summaries.name, strict=True)] if has_names else rows


def _upper_rows(summaries: Summaries) -> list[dict[str, Any]]:
    columns = (*summaries[:4], summaries.level, summaries.parent)
    return [
        {"id": id, "level": level, "size": size, "volume": volume, "churn": churn, "parent": up if up >= 0 else None}
        for id, size, volume, churn, level, up in zip(*(column.tolist() for column in columns), strict=True)
    ]
