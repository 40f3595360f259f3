"""Reading back what an analysis has stored."""

from __future__ import annotations

from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.names import NameIndex, is_plain
from graphdb_comm.core.snapshot import Nodes, Summary
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.full_read import source_of, warn_of_bad_weights
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.results.frames import largest_first, membership_frame, with_names
from graphdb_comm.results.result import Result
from graphdb_comm.store.example import example_query
from graphdb_comm.store.keys import as_stored
from graphdb_comm.store.lease import holder_of
from graphdb_comm.store.nodes import read_nodes, read_summaries
from graphdb_comm.store.region import Region, RegionUnfit
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.state import read_stored, state_from
from graphdb_comm.store.stored import read_members, read_status
from graphdb_comm.store.whole import read_whole


def memberships(analysis: NamedAnalysis, community: int | None, node: Any) -> pd.DataFrame:
    if community is not None and not (isinstance(community, Integral) and 0 <= int(community) < 2**63):
        raise InputError(f"A community's id is a whole number from 0, not {community!r}. For a node's, use node=.")
    state = analysis.finished()
    scope = analysis.scope(state)
    if node is not None:
        nodes = _one_node(scope, as_stored(node, state.totals.key_kind))
    else:
        nodes = read_nodes(scope) if community is None else read_members(scope, int(community))
    frame = membership_frame(nodes.names, nodes.stored.counts, nodes.stored.ids, nodes.stored.scores)
    if community is not None:
        frame = frame[frame["community"] == community].sort_values("score", ascending=False, kind="stable")
        if frame.empty and node is None:
            raise InputError(
                f"The analysis {analysis.name!r} has no community {community}. The command `communities` lists them."
            )
    return with_names(frame.reset_index(drop=True), _names(read_summaries(scope)) if "known" in state.options else {})


def _one_node(scope: Scope, name: Any) -> Nodes:
    region = Region(scope)
    nodes = None
    if is_plain(name):
        with suppress(RegionUnfit):
            region.load_named([name])
            nodes = region.snapshot().nodes
    if nodes is None:
        nodes = read_nodes(scope)
    return nodes.take(np.array([NameIndex(nodes.names).require(name)]))


def _names(summaries: dict[int, Summary]) -> dict[int, Any]:
    return {id: summary.name for id, summary in summaries.items() if summary.name is not None}


def communities(analysis: NamedAnalysis) -> pd.DataFrame:
    summaries = read_summaries(analysis.scope(analysis.finished()))
    frame = pd.DataFrame(
        [(id, *row[:3]) for id, row in summaries.items()], columns=["community", "size", "volume", "churn"]
    )
    frame = frame.astype({"community": np.int64, "size": np.int64, "volume": float, "churn": float})
    return with_names(largest_first(frame), _names(summaries))


def stored_result(analysis: NamedAnalysis) -> Result:
    state = analysis.finished()
    scope = analysis.scope(state)
    snapshot = read_whole(scope)
    warn_of_bad_weights(snapshot.odd_weights)
    graph, stored = snapshot.graph_of(snapshot.links), snapshot.nodes.stored
    ids, numbers = np.unique(stored.ids, return_inverse=True)
    names = _names(snapshot.summaries)
    return Result(
        source_of(scope, snapshot, graph, stored=True),
        Cover(offsets_of(stored.counts), numbers.astype(np.int32)),
        ids,
        state.algorithm,
        state.options,
        {number: names[id] for number, id in enumerate(ids.tolist()) if id in names},
    )


def status(analysis: NamedAnalysis) -> dict[str, Any]:
    analysis.database.prepare(writing=False)
    stored = read_stored(analysis.database.connection, analysis.name) or {}
    state = analysis.existing(state_from(stored))
    count, now = read_status(analysis.scope(state))
    selection, totals = state.selection, state.totals
    times = {"detected_at": state.detected_at, "synced_at": state.synced_at, "updated_at": state.updated_at}
    return {
        "name": state.name,
        "graph": selection.describe(),
        "label": list(selection.labels),
        "relationship": list(selection.types),
        **{name: getattr(selection, name) for name in ("weight", "key", "query", "via")},
        "algorithm": state.algorithm,
        "options": state.options,
        "link": state.link,
        "nodes": totals.nodes,
        "relationships": totals.link_ends // 2,
        "total_weight": totals.volume / 2,
        "bad_weights": state.bad_weights,
        "communities": count,
        "version": state.version,
        **{name: time and time.isoformat() for name, time in times.items()},
        "unfinished": state.unfinished,
        "held_by": holder_of(stored) if stored.get("lease_until", 0) > now else None,
        "format": stored["format"],
        "example_query": example_query(state.name, selection),
    }
