"""A plan's parts, as the parameters of the statements that write them."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.roster import entries_of
from graphdb_comm.core.snapshot import SHARED, Placements, Stray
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
        placed = self.plan.placements.take(nodes, self.plan.cover.offsets)
        width = SHARED + bool(placed.seen[:, SHARED].any())
        values = {
            "offsets": offsets_of(placed.counts).tolist(),
            "communities": placed.ids.tolist(),
            "scores": placed.scores.tolist(),
            "seen": placed.seen[:, :width].ravel().tolist(),
            "width": width,
        } | self._lines(nodes)
        return {"placed": self._identities(nodes) | values}

    def _lines(self, nodes: np.ndarray) -> dict[str, list[Any]]:
        """The values of NAME_levels, each sent once."""
        plan = self.plan
        if not self.state.levels:
            return {"lines": [], "line_of": []}
        primary, line_of = np.unique(plan.cover.communities[plan.cover.offsets[nodes]], return_inverse=True)
        lines = np.column_stack([plan.ids[primary], plan.levels.ancestry[primary]])
        return {"lines": lines.tolist(), "line_of": line_of.tolist()}

    def clearing(self, nodes: np.ndarray, strays: list[Stray]) -> dict[str, Any]:
        cleared = self._identities(nodes)
        cleared["ids"] += [stray.element_id for stray in strays]
        cleared["salts"] += [stray.salt for stray in strays]
        cleared["witnesses"] += [None] * len(strays)
        return {"cleared": cleared}

    def _identities(self, nodes: np.ndarray) -> dict[str, list[Any]]:
        """What tells the server that an element id still belongs to the node that was read."""
        read = self.plan.nodes
        witnesses = np.where(self._degree[nodes] >= 0, self._degree[nodes], read.names[nodes].astype(object))
        witnesses[(read.stored.salt[nodes] > 0) & ~read.stored.damaged[nodes]] = None
        salts = self.plan.placements.salt[nodes]
        ids = self.element_ids[nodes].tolist()
        return {"ids": ids, "salts": salts.tolist(), "witnesses": witnesses.tolist(), "overwrite": self.state.overwrite}

    def own_nodes(self) -> dict[str, dict[str, list[Any]]]:
        """The rows for the summaries and the events, in a `lower` and an `upper` part."""
        plan, levels, changed = self.plan, self.plan.levels, set(self.plan.changed_ids)
        rows = {
            "lower": {row["id"]: row for row in plan.summaries},
            "upper": {row["id"]: row for row in levels.summaries},
        }
        for part, ids in (("lower", plan.ids), ("upper", levels.ancestry)):
            for id in changed.intersection(np.unique(ids).tolist()):
                rows[part].setdefault(id, {"id": id})["changed"] = self.state.version
        return {
            "summaries": {part: list(its.values()) for part, its in rows.items()},
            "ended": {"lower": plan.ended_ids, "upper": levels.ended_ids},
            "events": {
                "lower": [event._asdict() for event in plan.events],
                "upper": [event._asdict() | {"level": level} for level, event in levels.events],
            },
        }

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
