"""A plan's parts, as the parameters of the statements that write them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphdb_comm.core.kernels import TOLERANCE, offsets_of
from graphdb_comm.core.snapshot import Stray
from graphdb_comm.live.edits import Edit
from graphdb_comm.live.plan import Plan
from graphdb_comm.store.state import AnalysisState

EVENT_VERSIONS = 1_000  # events are kept for this many versions


class Parameters:
    """`element_ids` takes those of the new nodes as they are created."""

    def __init__(self, plan: Plan, state: AnalysisState, weight: str | None) -> None:
        self.plan, self.state, self._weight = plan, state, weight
        self.element_ids = plan.nodes.element_ids
        self._degree = plan.nodes.keyless_degree.copy()
        for source, target, _, after, relationships in plan.edits:
            gained = 1 if not relationships else -relationships if not after else 0
            for end in (source, target):
                self._degree[end] += gained * (self._degree[end] >= 0)

    def links(self, edits: list[Edit]) -> dict[str, Any]:
        def ends_of(some: list[Edit]) -> dict[str, Any]:
            starts, ends, names = [edit.source for edit in some], [edit.target for edit in some], self.plan.nodes.names
            return {
                "starts": self.element_ids[starts].tolist(),
                "ends": self.element_ids[ends].tolist(),
                "start_names": names[starts].tolist(),
                "end_names": names[ends].tolist(),
            }

        new, old = [edit for edit in edits if not edit.relationships], [edit for edit in edits if edit.relationships]
        weight = self._weight
        return {
            "created": ends_of(new) | {"properties": [{weight: edit.after} if weight else {} for edit in new]},
            "changed": ends_of(old) | {"before": [edit.before for edit in old], "after": [edit.after for edit in old]},
            "tolerance": TOLERANCE,
        }

    def placing(self, nodes: np.ndarray) -> dict[str, Any]:
        placed = self.plan.placements.take(nodes, self.plan.cover.offsets)
        values = {
            "offsets": offsets_of(placed.counts).tolist(),
            "communities": placed.ids.tolist(),
            "scores": placed.scores.tolist(),
            "seen": placed.seen.ravel().tolist(),
        }
        return {"placed": self._identities(nodes) | values}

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
        witnesses[read.stored.salt[nodes] > 0] = None
        salts = self.plan.placements.salt[nodes]
        return {"ids": self.element_ids[nodes].tolist(), "salts": salts.tolist(), "witnesses": witnesses.tolist()}

    def history(self, ended: Sequence[Any], events: Sequence[Any]) -> dict[str, Any]:
        state = self.state
        return {
            "ended": {"ids": ended},
            "events": {"rows": [event._asdict() for event in events], "version": state.version, "at": state.updated_at},
            "forget": state.version - EVENT_VERSIONS,
        }

    def ids_with_strays(self, nodes: np.ndarray) -> list[str]:
        return self.element_ids[nodes].tolist() + [stray.element_id for stray in self.plan.strays]
