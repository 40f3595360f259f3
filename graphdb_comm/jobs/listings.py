"""Reading back what an analysis has stored."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.levels import MOST_LEVELS
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.names import NameIndex, is_plain
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.core.summaries import NO_SUMMARIES, Summaries
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.full_read import source_of, warn_of_bad_weights
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.node_names import keys_by_caption, with_captions
from graphdb_comm.results.communities import Level, checked_level, stored_communities
from graphdb_comm.results.frames import event_frame, largest_first, membership_frame, with_names
from graphdb_comm.results.result import Result
from graphdb_comm.store.example import example_query
from graphdb_comm.store.keys import as_stored
from graphdb_comm.store.lease import holder_of
from graphdb_comm.store.nodes import read_nodes, read_summaries
from graphdb_comm.store.region import Region, RegionUnfit
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.state import AnalysisState, read_stored, state_from
from graphdb_comm.store.stored import read_descent, read_events, read_listing, read_members, read_status
from graphdb_comm.store.whole import read_whole


def level_number(analysis: NamedAnalysis, state: AnalysisState, level: Level) -> int:
    """Finding the best one reads the whole graph."""
    return (
        stored_result(analysis).at("best").level
        if level == "best"
        else checked_level(level, len(state.totals.resolutions))
    )


def memberships(analysis: NamedAnalysis, community: int | None, node: Any, level: Level | None) -> pd.DataFrame:
    if community is not None and not (isinstance(community, Integral) and 0 <= int(community) < 2**63):
        raise InputError(f"A community's id is a whole number from 0, not {community!r}. For a node's, use node=.")
    state = analysis.finished()
    scope, top = analysis.scope(state), len(state.totals.resolutions)
    own_level, below = (0, []) if community is None else read_descent(scope, int(community))
    at = own_level if level is None else level_number(analysis, state, level)
    if node is not None:
        nodes = _one_node(scope, as_stored(node, state.totals.key_kind))
    else:
        nodes = read_nodes(scope) if community is None else read_members(scope, below or [int(community)])
    summaries = read_summaries(scope) if at or "known" in state.options else NO_SUMMARIES
    bottom = stored_communities(nodes.stored, summaries, top)
    cover, ids, _ = bottom.at(at)
    frame = membership_frame(
        nodes.names, cover.counts, ids[cover.communities], bottom.scores_at(at, nodes.stored.scores)
    )
    if community is not None:
        frame = frame[frame["community"] == community].sort_values("score", ascending=False, kind="stable")
        if frame.empty and node is None:
            where = "" if level is None else f" at level {at}"
            raise InputError(
                f"The analysis {analysis.name!r} has no community {community}{where}. "
                "The command `communities` lists them."
            )
    frame = with_captions(with_names(frame, _names(summaries)), scope, nodes, cover.nodes[frame.index])
    return frame.reset_index(drop=True)


def _one_node(scope: Scope, name: Any) -> Nodes:
    region = Region(scope)
    nodes = None
    if is_plain(name):
        with suppress(RegionUnfit):
            if region.load_named([name]):
                name = keys_by_caption(scope, [name]).get(name, name)
                region.load_named([name])
            nodes = region.snapshot().nodes
    if nodes is None:
        nodes = read_nodes(scope)
    return nodes.take(np.array([NameIndex(nodes.names).require(name)]))


def _names(summaries: Summaries) -> dict[int, Any]:
    return {id: name for id, name in zip(summaries.ids.tolist(), summaries.name, strict=True) if name is not None}


def communities(analysis: NamedAnalysis, level: Level, changed_since: int | None, min_size: int | None) -> pd.DataFrame:
    since = -1 if changed_since is None else _whole_number(changed_since, "changed_since is a version")
    least = 0 if min_size is None else _whole_number(min_size, "min_size is a number of members")
    state = analysis.finished()
    rows = read_listing(analysis.scope(state), level_number(analysis, state, level))
    id, size, volume, churn, name, parent, changed = zip(*rows, strict=True) if rows else [()] * 7
    frame = pd.DataFrame({"community": np.array(id, np.int64), "size": np.array(size, np.int64)})
    frame = frame.assign(volume=np.array(volume, float), churn=np.array(churn, float))
    frame = with_names(frame, {key: value for key, value in zip(id, name, strict=True) if value is not None})
    changed_in = np.array([version or state.version for version in changed], np.int64)
    frame = frame.assign(parent=pd.array(parent, "Int64"), changed=changed_in)
    return largest_first(frame[(changed_in > since) & (frame["size"] >= least)])


def events(analysis: NamedAnalysis, since: int, level: Level, last: int | None) -> pd.DataFrame:
    since, state = _whole_number(since, "since is a version"), analysis.finished()
    # A level that a rebuild has removed still has its history.
    at = level_number(analysis, state, level) if level == "best" else checked_level(level, MOST_LEVELS - 1)
    frame = event_frame(read_events(analysis.scope(state), since, at))
    return frame if last is None else frame.tail(max(_whole_number(last, "last is a count"), 0)).reset_index(drop=True)


def _whole_number(value: Any, what: str) -> int:
    if not isinstance(value, Integral):
        raise InputError(f"{what}, such as 3, not {value!r}.")
    return int(value)


def stored_result(analysis: NamedAnalysis) -> Result:
    state = analysis.finished()
    scope = analysis.scope(state)
    snapshot = read_whole(scope)
    warn_of_bad_weights(snapshot.odd_weights)
    found = stored_communities(snapshot.nodes.stored, snapshot.summaries, len(state.totals.resolutions))
    names = _names(snapshot.summaries)
    return Result(
        source_of(scope, snapshot, snapshot.graph_of(snapshot.links), stored=True),
        found,
        Method(state.algorithm, state.options),
        {number: names[id] for number, id in enumerate(found.ids.tolist()) if id in names},
    )


def status(analysis: NamedAnalysis) -> dict[str, Any]:
    analysis.database.prepare(writing=False)
    stored = read_stored(analysis.database.connection, analysis.name) or {}
    state = analysis.existing(state_from(stored))
    count, now = read_status(analysis.scope(state))
    selection, totals = state.selection, state.totals
    if check := analysis.database.checks.last(state):
        state = replace(state, synced_at=check.at, scanned_at=check.scanned_at, updated_at=check.at)
    times = {name: getattr(state, name) for name in ("detected_at", "synced_at", "scanned_at", "updated_at")}
    return {
        "name": state.name,
        "graph": selection.describe(),
        "label": list(selection.labels),
        "relationship": list(selection.types),
        "weight": dict(selection.weights) or selection.weight,
        "key": dict(selection.keys) or selection.key,
        "via": selection.via[0] if len(selection.via) == 1 else list(selection.via) or None,
        "through": list(selection.through),
        **{name: getattr(selection, name) for name in ("query", "where", "link_where", "max_shared", "top_k")},
        "similarity": selection.similarity if selection.via else None,
        "caption": list(state.captions),
        "changed_at": state.changed_at,
        "algorithm": state.algorithm,
        "options": state.options,
        "link": state.link,
        "nodes": totals.nodes,
        "relationships": totals.link_ends // 2,
        "total_weight": totals.volume / 2,
        "bad_weights": state.bad_weights,
        "communities": count,
        "levels": len(totals.resolutions) + 1,
        "version": state.version,
        **{name: time and time.isoformat() for name, time in times.items()},
        "unfinished": state.unfinished,
        "held_by": holder_of(stored) if stored.get("lease_until", 0) > now else None,
        "format": stored["format"],
        "example_query": example_query(state.name, selection, state.captions),
    }
