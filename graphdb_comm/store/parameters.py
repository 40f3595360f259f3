"""A plan's parts, as the parameters of the statements that write them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.element_ids import lock_rank
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.roster import entries_of
from graphdb_comm.core.snapshot import SHARED, Placements, Stray
from graphdb_comm.live.plan import Plan
from graphdb_comm.store.state import AnalysisState
from graphdb_comm.store.summary_parameters import summary_parameters

EVENT_VERSIONS = 1_000  # events are kept for this many versions


class Parameters:
    def __init__(self, plan: Plan, state: AnalysisState) -> None:
        self.plan, self.state = plan, state
        self.element_ids = plan.nodes.element_ids
        degree, edits = plan.nodes.keyless_degree, plan.edits
        gained = edits.at_nodes(edits.created - edits.deleted, len(degree)).astype(np.int64)
        self._degree = np.where(degree >= 0, degree + gained, degree)

    def take_new_nodes(self, element_ids: dict[int, str]) -> None:
        if element_ids:
            self.element_ids = self.plan.nodes.element_ids.with_texts(np.array([*element_ids]), [*element_ids.values()])

    def placing(self, nodes: np.ndarray) -> dict[str, Any]:
        """Nodes that are not locked yet must come in lock order."""
        placed = self.plan.placements.take(nodes, self.plan.cover.offsets)
        is_stored = (placed.seen > 0) | (np.arange(SHARED + 1) < SHARED)
        columns = {
            "firsts": offsets_of(placed.counts).tolist(),
            "communities": placed.ids.tolist(),
            "scores": placed.scores.tolist(),
            "first_seen": offsets_of(is_stored.sum(axis=1)).tolist(),
            "seen": placed.seen[is_stored].tolist(),
        }
        return {"placed": _known_by(self._identities(nodes), self.state.overwrite) | columns | self._lines(nodes)}

    def _lines(self, nodes: np.ndarray) -> dict[str, Any]:
        """The values of NAME_levels, each sent once."""
        plan = self.plan
        if not self.state.levels:
            return {}
        primary, line_of = numbered(plan.cover.communities[plan.cover.offsets[nodes]])
        lines = np.column_stack([plan.ids[primary], plan.levels.ancestry[primary]])
        length = lines.shape[1]
        return {"lines": lines.ravel().tolist(), "line_starts": (line_of * length).tolist(), "line_length": length}

    def clearing(self, nodes: np.ndarray, strays: list[Stray]) -> dict[str, Any]:
        rows = [*zip(*self._identities(nodes), strict=True), *((it.element_id, it.salt, None) for it in strays)]
        return clearing_of(rows, overwrite=self.state.overwrite)

    def in_lock_order(self, nodes: np.ndarray) -> np.ndarray:
        return nodes[self.element_ids[nodes].storage_order()]

    def _identities(self, nodes: np.ndarray) -> list[list[Any]]:
        """The element ids, and what tells the server that they still belong to the nodes that were read."""
        read = self.plan.nodes
        witnesses = np.where(self._degree[nodes] >= 0, self._degree[nodes], read.names[nodes].astype(object))
        witnesses[(read.stored.salt[nodes] > 0) & ~read.stored.damaged[nodes]] = None
        return [self.element_ids[nodes].tolist(), self.plan.placements.salt[nodes].tolist(), witnesses.tolist()]

    def own_nodes(self, *, all_whole: bool) -> dict[str, dict[str, list[Any]]]:
        """The rows for the summaries and the events, in a `lower` and an `upper` part."""
        plan, levels = self.plan, self.plan.levels
        version = plan.changed_ids, self.state.version
        lower = summary_parameters(plan.summaries, plan.ids, *version, all_whole=all_whole, has_names=plan.has_names)
        upper = summary_parameters(levels.summaries, levels.ancestry, *version, all_whole=all_whole)
        return {
            "summaries": {"lower": lower.whole, "upper": upper.whole},
            "counts": {"lower": lower.counts, "upper": upper.counts},
            "ended": {"lower": plan.summaries.ended_ids, "upper": levels.summaries.ended_ids},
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


def clearing_of(rows: Iterable[tuple[Any, ...]], *, overwrite: bool = False) -> dict[str, Any]:
    """Each row has an element id, a salt, and the key or degree of a node that may have no salt, or None."""
    ordered = sorted((row for row in rows if row[0]), key=lambda row: lock_rank(row[0]))
    return {"cleared": _known_by([[row[at] for row in ordered] for at in range(3)], overwrite)}


def _known_by(identities: list[list[Any]], overwrite: bool) -> dict[str, Any]:
    """What parts/is_as_read needs."""
    return dict(zip(("ids", "salts", "witnesses"), identities, strict=True), overwrite=overwrite)
