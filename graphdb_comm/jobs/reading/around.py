"""`around`: the community that grows from one node."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms import expansion
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import Snapshot
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.node_names import find_node, with_captions
from graphdb_comm.jobs.odd_weights import refuse_bad_weights
from graphdb_comm.jobs.reading.surroundings import Surroundings
from graphdb_comm.jobs.tenants import names_meant
from graphdb_comm.sources.reading import graph_as_it_is
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.keys import as_stored
from graphdb_comm.store.graph.parts import read_strengths


def around(analysis: NamedAnalysis, name: Any, tenant: Any, options: dict[str, Any]) -> pd.DataFrame:
    state = analysis.stored()
    scope = analysis.scope_for_run(state)
    name = as_stored(name, state.totals.key_kind if state else "")
    if tenant is not None:
        scope = replace(scope, tenants=tuple(names_meant(AnalysisState(scope.name, selection=scope.selection), tenant)))
    if scope.selection.partition_by:
        name, own = find_node(scope, name)
        scope = replace(scope, tenants=(own,))
    view = Surroundings(scope, name, lambda: graph_as_it_is(scope.selection, analysis.reader(scope)))
    is_stored = state and state.selection == scope.selection
    relationships = 0 if is_stored or view.is_whole else scope.count_relationships()
    strengths: dict[str, float] = {}
    while True:
        snapshot, graph = view.snapshot, view.graph
        refuse_bad_weights(snapshot.odd_weights, scope.selection)
        border = snapshot.nodes.element_ids[~view.loaded].tolist()
        if unknown := [id for id in border if id not in strengths]:
            strengths |= dict.fromkeys(unknown, 0.0) | read_strengths(scope, unknown)
        strength = graph.strength.copy()
        strength[~view.loaded] = np.maximum([strengths[id] for id in border], strength[~view.loaded])
        # Only the rule against a growth that swallows the graph needs its volume, and an estimate serves.
        estimate = graph.volume * relationships / max(len(snapshot.links.weights), 1)
        volume = 0.0 if view.is_whole else state.totals.volume if state and is_stored else estimate
        wanted = np.zeros(graph.node_count, np.bool_)
        members = expansion.grow_around(
            graph._replace(strength=strength),
            view.node,
            max(volume, strength.sum()),
            view.loaded,
            wanted,
            **options,
        )
        if not wanted.any():
            return with_captions(_member_frame(snapshot, graph, members), scope, snapshot.nodes.element_ids[members])
        view.widen(snapshot.nodes.element_ids[wanted].tolist())


def _member_frame(snapshot: Snapshot, graph: Graph, members: np.ndarray) -> pd.DataFrame:
    inside = np.isin(graph.neighbours, members) * graph.weights
    share = sum_by(np.repeat(np.arange(graph.node_count), graph.degree), inside, graph.node_count)[members]
    frame = pd.DataFrame({"node": snapshot.nodes.names[members], "score": np.round(share / graph.strength[members], 6)})
    frame.attrs["nodes_read"] = graph.node_count
    return frame
