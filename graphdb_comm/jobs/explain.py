"""Questions about one node, answered from the graph around it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms import expansion
from graphdb_comm.algorithms.triangles import common_neighbours
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.names import NameIndex, is_plain
from graphdb_comm.core.snapshot import Snapshot, Summary
from graphdb_comm.jobs.named_analysis import Handle
from graphdb_comm.results.explanation import Explanation
from graphdb_comm.store.region import HubInRegion, Region, read_common_neighbours, read_strengths
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.whole import read_whole

_COMPARED_NEIGHBOURS = 1_000  # the heaviest
_LISTED_NEIGHBOURS = 10


class _Surroundings:
    """A region around a node; the whole graph where the links are projected or the region holds a hub."""

    def __init__(self, scope: Scope, name: Any) -> None:
        self._scope, self._name, self._region = scope, name, Region(scope)
        self.widen(None)

    def widen(self, element_ids: list[str] | None) -> None:
        self.snapshot = self._read(element_ids) or read_whole(self._scope)
        self.graph = self.snapshot.graph_of(self.snapshot.links)
        self.node = NameIndex(self.snapshot.nodes.names).require(self._name)

    def _read(self, element_ids: list[str] | None) -> Snapshot | None:
        if self._scope.selection.is_projection or not is_plain(self._name):
            return None
        try:
            if element_ids is None:
                self._region.load_named([self._name])
            else:
                self._region.load(element_ids)
        except HubInRegion:
            return None
        return self._region.snapshot()


def around(handle: Handle, name: Any, options: dict[str, Any]) -> pd.DataFrame:
    state = handle.stored()
    scope = handle.scope_for_run(state)
    view = _Surroundings(scope, name)
    is_stored = state and state.selection == scope.selection
    relationships = 0 if is_stored or view.snapshot.whole else scope.count_relationships()
    strengths: dict[str, float] = {}
    while True:
        snapshot, graph = view.snapshot, view.graph
        border = snapshot.nodes.element_ids[~snapshot.loaded].tolist()
        if unknown := [id for id in border if id not in strengths]:
            strengths |= dict.fromkeys(unknown, 0.0) | read_strengths(scope, unknown)
        strength = graph.strength.copy()
        strength[~snapshot.loaded] = np.maximum([strengths[id] for id in border], strength[~snapshot.loaded])
        # Only the rule against a growth that swallows the graph needs its volume, and an estimate serves.
        estimate = graph.volume * relationships / max(len(snapshot.links.weights), 1)
        volume = 0.0 if snapshot.whole else state.totals.volume if state and is_stored else estimate
        wanted = np.zeros(graph.node_count, np.bool_)
        members = expansion.grow_around(
            graph._replace(strength=strength),
            view.node,
            max(volume, strength.sum()),
            snapshot.loaded,
            wanted,
            **options,
        )
        if not wanted.any():
            return _member_frame(snapshot, graph, members)
        view.widen(snapshot.nodes.element_ids[wanted].tolist())


def _member_frame(snapshot: Snapshot, graph: Graph, members: np.ndarray) -> pd.DataFrame:
    inside = np.isin(graph.neighbours, members) * graph.weights
    share = sum_by(np.repeat(np.arange(graph.node_count), graph.degree), inside, graph.node_count)[members]
    frame = pd.DataFrame({"node": snapshot.nodes.names[members], "score": np.round(share / graph.strength[members], 6)})
    frame.attrs["nodes_read"] = graph.node_count
    return frame


def explain(handle: Handle, name: Any) -> Explanation:
    state = handle.finished()
    scope = handle.scope(state)
    view = _Surroundings(scope, name)
    snapshot, graph, node = view.snapshot, view.graph, view.node
    row = slice(graph.offsets[node], graph.offsets[node + 1])
    neighbours, weights, strength = graph.neighbours[row], graph.weights[row], float(graph.strength[node])
    own, theirs = snapshot.nodes.stored.take(np.array([node])), snapshot.nodes.stored.take(neighbours)

    ids, place = np.unique(np.concatenate([theirs.ids, own.ids]), return_inverse=True)
    place = place[: len(theirs.ids)]
    pull = sum_by(place, np.repeat(weights, theirs.counts), len(ids))
    summaries = [snapshot.summaries.get(id, Summary(0, 0.0, 0.0)) for id in ids.tolist()]
    member = np.isin(ids, own.ids)
    volume = np.array([summary.volume for summary in summaries]) - strength * member
    resolution = state.options.get("resolution", 1.0) if state.algorithm == "msc" else 1.0
    score_of = dict(zip(own.ids.tolist(), own.scores.tolist(), strict=True))
    communities = pd.DataFrame(
        {
            "community": ids,
            "size": np.array([summary.size for summary in summaries], np.int64),
            "links": np.bincount(place, minlength=len(ids)),
            "weight": pull,
            "gain": pull - resolution * strength * (volume / (state.totals.volume or np.inf)),
            "member": member,
            "primary": np.isin(ids, own.ids[:1]),
            "score": np.array([score_of.get(id, 0.0) for id in ids.tolist()]),
        }
    ).sort_values(["primary", "member", "gain"], ascending=False, ignore_index=True)

    compared = np.argsort(-weights, kind="stable")[:_COMPARED_NEIGHBOURS]
    if snapshot.whole:
        common = [common_neighbours(graph, node, other) for other in neighbours[compared]]
    else:
        element_ids = snapshot.nodes.element_ids[neighbours]
        counts = read_common_neighbours(scope, element_ids[compared].tolist(), element_ids.tolist())
        common = [counts.get(id, 0) for id in element_ids[compared].tolist()]
    first = np.cumsum(theirs.counts) - theirs.counts
    closest = pd.DataFrame(
        {
            "node": snapshot.nodes.names[neighbours[compared]],
            "common": np.array(common, np.int64),
            "weight": weights[compared],
            "community": pd.array([theirs.ids[first[at]] if theirs.counts[at] else None for at in compared], "Int64"),
        }
    ).sort_values("common", ascending=False, kind="stable", ignore_index=True)
    shown = snapshot.nodes.names[[node]].tolist()[0]
    return Explanation(shown, len(neighbours), strength, communities, closest.head(_LISTED_NEIGHBOURS))
