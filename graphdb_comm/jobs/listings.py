"""Reading back what an analysis has stored."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.levels import MOST_LEVELS
from graphdb_comm.algorithms.method import Method
from graphdb_comm.changes.batch import find_named
from graphdb_comm.changes.nodes import match_all, told_apart
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.edge_list import name_array, rank_order
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.names import NameIndex, is_plain
from graphdb_comm.core.ordering import numbered
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.full_read import source_of, warn_of_bad_weights
from graphdb_comm.jobs.holding import holding
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.node_names import keys_by_caption, with_captions
from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.results.communities import Communities, Level, checked_level
from graphdb_comm.results.frames import event_frame, largest_first, membership_frame, with_names
from graphdb_comm.results.result import Result, SourceGraph
from graphdb_comm.store.analysis.example import example_query
from graphdb_comm.store.analysis.history import EventRow, read_events
from graphdb_comm.store.analysis.state import AnalysisState, read_stored, state_from
from graphdb_comm.store.graph.keys import as_stored
from graphdb_comm.store.graph.nodes import read_nodes
from graphdb_comm.store.graph.parts import read_part
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.whole import read_whole
from graphdb_comm.store.session.lease import holder_of


def communities_of(model: Model, nodes: np.ndarray) -> tuple[Communities, np.ndarray]:
    """With the scores. A node may be -1 for one that the model lacks.

    A community whose ancestors were lost before a recovery stands for itself at every level.
    """
    held, counts = model.memberships.of(nodes[nodes >= 0]), np.zeros(len(nodes), np.int64)
    counts[nodes >= 0] = held.counts
    rows, numbers = numbered(held.targets)
    lines = model.ids(model.lines(rows))
    cover = Cover(offsets_of(counts), numbers.astype(np.int32))
    return Communities(cover, lines[:, 0], np.where(lines >= 0, lines, lines[:, :1])[:, 1:]), held.values


def _names(model: Model, ids: np.ndarray) -> dict[int, Any]:
    """By id."""
    names = model.communities.now.name[model.rows_of(ids)]
    return {id: name for id, name in zip(ids.tolist(), names.tolist(), strict=True) if name is not None}


def result_of(
    model: Model, nodes: np.ndarray, source: SourceGraph, method: Method, events: Sequence[Sequence[EventRow]] = ()
) -> Result:
    found = communities_of(model, nodes)[0]
    names = _names(model, found.ids) if "known" in method.options else {}
    by_number = {int(np.searchsorted(found.ids, id)): name for id, name in names.items()}
    return Result(source, found, method, by_number, events)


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
    scope, at = analysis.scope(state), 0 if level is None else level_number(analysis, state, level)
    with holding(analysis, state, with_graph=False) as held:
        model, rows = held.model, NO_ROWS if community is None else held.model.rows_of(np.array([community]))
        rows = rows[rows >= 0]
        at = int(model.communities.now.level[rows].sum()) if level is None else min(at, model.top)
        if node is not None:
            nodes = _one_node(scope, model, as_stored(node, state.totals.key_kind))
        else:
            nodes = np.flatnonzero(model.memberships.counts(slice(None))) if community is None else model.members(rows)
            nodes = nodes[np.not_equal(model.nodes.now.name[nodes], None)]  # type: ignore[call-overload]
            nodes = nodes[rank_order(model.nodes.now.name[nodes])]
        bottom, scores = communities_of(model, nodes)
        cover, ids, _ = bottom.at(at)
        names = name_array(model.nodes.now.name[nodes].tolist())
        frame = membership_frame(names, cover.counts, ids[cover.communities], bottom.scores_at(at, scores))
        if community is not None:
            frame = frame[frame["community"] == community].sort_values("score", ascending=False, kind="stable")
            if frame.empty and node is None:
                where = "" if level is None else f" at level {at}"
                raise InputError(
                    f"The analysis {analysis.name!r} has no community {community}{where}. "
                    "The command `communities` lists them."
                )
        frame = with_names(frame, _names(model, model.ids(model.alive())) if "known" in state.options else {})
        return with_captions(frame, scope, model.element_ids(nodes[cover.nodes[frame.index]])).reset_index(drop=True)


def _one_node(scope: Scope, model: Model, name: Any) -> np.ndarray:
    """Its row, or none for a node that is there and in no community."""
    found = find_named(model, [name]) if isinstance(name, Hashable) else {}
    if not found and isinstance(name, str):
        name = keys_by_caption(scope, [name]).get(name, name)
        found = find_named(model, [name])
    nodes = np.array(list(found.values()), np.int64)
    if not model.memberships.counts(nodes).any():
        part = read_part(scope, [name], limit=0) if is_plain(name) else None
        NameIndex((part.snapshot.nodes if part else read_nodes(scope)).names).require(name)
    return nodes


def communities(analysis: NamedAnalysis, level: Level, changed_since: int | None, min_size: int | None) -> pd.DataFrame:
    since = -1 if changed_since is None else _whole_number(changed_since, "changed_since is a version")
    least = 0 if min_size is None else _whole_number(min_size, "min_size is a number of members")
    state = analysis.finished()
    at = level_number(analysis, state, level)
    with holding(analysis, state, with_graph=False) as held:
        model, now, rows = held.model, held.model.communities.now, held.model.alive()
        rows = rows[(now.level[rows] == at) & (now.changed[rows] > since) & (now.size[rows] >= least)]
        frame = pd.DataFrame({"community": now.id[rows], "size": now.size[rows], "volume": now.volume[rows]})
        frame = with_names(
            frame.assign(churn=(now.parent_churn if at else now.churn)[rows]), _names(model, now.id[rows])
        )
        parents = pd.arrays.IntegerArray(model.ids(now.parent[rows]), now.parent[rows] < 0)
        return largest_first(frame.assign(parent=parents, changed=now.changed[rows]))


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
    with holding(analysis, state, with_graph=False) as held:
        snapshot = told_apart(held.model, snapshot)
        source = source_of(scope, snapshot, snapshot.graph(), stored=True)
        return result_of(
            held.model, match_all(held.model, snapshot.nodes, False), source, Method(state.algorithm, state.options)
        )


def status(analysis: NamedAnalysis) -> dict[str, Any]:
    analysis.database.prepare(writing=False)
    stored = read_stored(analysis.database.connection, analysis.name) or {}
    state = analysis.existing(state_from(stored))
    scope = analysis.scope(state)
    summaries, own_bytes, now, own_nodes = scope.connection.read(scope.statement("stored/status"), name=state.name)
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
        "lean": state.lean,
        "keep_versions": state.keep_versions,
        "nodes": totals.nodes,
        "relationships": totals.link_ends // 2,
        "total_weight": totals.volume / 2,
        "bad_weights": state.bad_weights,
        "communities": totals.communities if state.head.token else summaries,
        "levels": len(totals.resolutions) + 1,
        "version": state.version,
        "own_nodes": own_nodes,
        "own_bytes": own_bytes,
        **{name: time and time.isoformat() for name, time in times.items()},
        "unfinished": state.unfinished,
        "held_by": holder_of(stored) if stored.get("lease_until", 0) > now else None,
        "format": stored["format"],
        "example_query": example_query(state.name, selection, state.captions, state.lean),
    }
