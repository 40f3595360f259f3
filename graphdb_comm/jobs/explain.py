"""`explain`: a node's ties to the communities around it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.triangles import common_neighbours
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import Incidence, Placements, Snapshot
from graphdb_comm.jobs.full_read import warn_of_bad_weights
from graphdb_comm.jobs.listings import level_number
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.node_names import with_captions
from graphdb_comm.jobs.surroundings import Surroundings
from graphdb_comm.results.communities import Level, stored_communities
from graphdb_comm.results.explanation import Explanation
from graphdb_comm.results.frames import records
from graphdb_comm.store.captions import describe_nodes, read_captions
from graphdb_comm.store.degrees import read_common_neighbours
from graphdb_comm.store.keys import as_stored
from graphdb_comm.store.scope import Scope

_COMPARED_NEIGHBOURS = 1_000  # the heaviest
_LISTED_NEIGHBOURS = 10
_LISTED_SHARED = 50


def explain(analysis: NamedAnalysis, name: Any, level: Level) -> Explanation:
    state = analysis.finished()
    at, resolutions = level_number(analysis, state, level), state.totals.resolutions
    scope = analysis.scope(state)
    view = Surroundings(scope, as_stored(name, state.totals.key_kind))
    warn_of_bad_weights(view.snapshot.odd_weights)
    snapshot, graph, node = view.snapshot, view.graph, view.node
    row = slice(graph.offsets[node], graph.offsets[node + 1])
    neighbours, weights, strength = graph.neighbours[row], graph.weights[row], float(graph.strength[node])
    own, theirs = (_placements_at(snapshot, nodes, at, len(resolutions)) for nodes in (np.array([node]), neighbours))

    ids, place = np.unique(np.concatenate([theirs.ids, own.ids]), return_inverse=True)
    place = place[: len(theirs.ids)]
    pull = sum_by(place, np.repeat(weights, theirs.counts), len(ids))
    summaries = snapshot.upper.updated(snapshot.summaries).of(ids)
    member = np.isin(ids, own.ids)
    volume = summaries.volume - strength * member
    resolution = [state.options.get("resolution", 1.0) if state.algorithm == "msc" else 1.0, *resolutions][at]
    score_of = dict(zip(own.ids.tolist(), own.scores.tolist(), strict=True))
    communities = pd.DataFrame(
        {
            "community": ids,
            "size": summaries.size,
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
            "community": pd.array(
                [theirs.ids[first[row]] if theirs.counts[row] else None for row in compared], "Int64"
            ),
        }
    ).sort_values("common", ascending=False, kind="stable")
    closest = closest.head(_LISTED_NEIGHBOURS)
    closest = with_captions(closest, scope, snapshot.nodes, neighbours[compared][closest.index]).reset_index(drop=True)
    (shown,) = snapshot.nodes.names[[node]].tolist()
    (caption,) = read_captions(scope, snapshot.nodes.element_ids[[node]]) if scope.captions else [None]
    shared = None if snapshot.incidence is None else _shared(scope, snapshot, snapshot.incidence, node)
    return Explanation(shown, len(neighbours), strength, communities, closest, caption, shared)


def _shared(scope: Scope, snapshot: Snapshot, incidence: Incidence, node: int) -> pd.DataFrame:
    """What the node shares with others, the rarest first."""
    counts, own = incidence.member_counts, incidence.shared[incidence.members == node]
    own = own[counts[own] > 1]
    own = own[np.argsort(counts[own], kind="stable")]
    rows = incidence.take(np.isin(incidence.shared, own[:_LISTED_SHARED]) & (incidence.members != node))
    others = [rows.members[rows.shared == each][:_LISTED_NEIGHBOURS] for each in own[:_LISTED_SHARED]]
    nodes = np.concatenate([np.zeros(0, np.int64), *others])
    named = with_captions(pd.DataFrame({"node": snapshot.nodes.names[nodes]}), scope, snapshot.nodes, nodes)
    shown = dict(zip(nodes.tolist(), (row.get("caption") or row["node"] for row in records(named)), strict=True))
    frame = pd.DataFrame(
        {
            "shared": describe_nodes(scope, [incidence.shared_ids[each] for each in own[:_LISTED_SHARED]]),
            "others": counts[own[:_LISTED_SHARED]] - 1,
            "with": [[shown[other] for other in its.tolist()] for its in others],
        }
    )
    frame.attrs["count"] = len(own)
    return frame


def _placements_at(snapshot: Snapshot, nodes: np.ndarray, level: int, top: int) -> Placements:
    stored = snapshot.nodes.stored.take(nodes)
    bottom = stored_communities(stored, snapshot.summaries, top)
    cover, ids, _ = bottom.at(level)
    return stored._replace(
        counts=cover.counts, ids=ids[cover.communities], scores=bottom.scores_at(level, stored.scores)
    )
