"""`explain`: a node's ties to the communities around it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.triangles import common_neighbours
from graphdb_comm.changes.batch import find_named
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import Incidence, Snapshot
from graphdb_comm.jobs.full_read import warn_of_bad_weights
from graphdb_comm.jobs.holding import holding
from graphdb_comm.jobs.listings import communities_of, level_number
from graphdb_comm.jobs.named_analysis import Held, NamedAnalysis
from graphdb_comm.jobs.node_names import with_captions
from graphdb_comm.jobs.surroundings import Surroundings
from graphdb_comm.model.model import Model
from graphdb_comm.model.ragged import Lists
from graphdb_comm.results.communities import Level
from graphdb_comm.results.explanation import Explanation
from graphdb_comm.results.frames import records
from graphdb_comm.store.graph.captions import describe_nodes, read_captions
from graphdb_comm.store.graph.keys import as_stored
from graphdb_comm.store.graph.parts import read_common_neighbours
from graphdb_comm.store.graph.scope import Scope

_COMPARED_NEIGHBOURS = 1_000  # the heaviest
_LISTED_NEIGHBOURS = 10
_LISTED_SHARED = 50


def explain(analysis: NamedAnalysis, name: Any, level: Level) -> Explanation:
    state = analysis.finished()
    at, scope = level_number(analysis, state, level), analysis.scope(state)
    with holding(analysis, state, with_graph=False) as held:
        return _explain(scope, held, as_stored(name, state.totals.key_kind), min(at, held.model.top))


def _explain(scope: Scope, held: Held, name: Any, at: int) -> Explanation:
    state, model = held.state, held.model

    def last_seen(name: Any) -> list[str]:
        return model.element_ids(np.array(list(find_named(model, [name]).values()), np.int64)).tolist()

    view = Surroundings(scope, name, last_seen)
    warn_of_bad_weights(view.snapshot.odd_weights)
    snapshot, graph, node = view.snapshot, view.graph, view.node
    row = slice(graph.offsets[node], graph.offsets[node + 1])
    neighbours, weights, strength = graph.neighbours[row], graph.weights[row], float(graph.strength[node])
    own, theirs = (_held_at(model, snapshot.nodes.names[nodes], at) for nodes in (np.array([node]), neighbours))

    ids, place = np.unique(np.concatenate([theirs.targets, own.targets]), return_inverse=True)
    place = place[: len(theirs.targets)]
    pull = sum_by(place, np.repeat(weights, theirs.counts), len(ids))
    now, rows = model.communities.now, model.rows_of(ids)
    member = np.isin(ids, own.targets)
    volume = now.volume[rows] - strength * member
    resolution = [state.options.get("resolution", 1.0) if state.algorithm == "msc" else 1.0, *model.totals.resolutions][
        at
    ]
    score_of = dict(zip(own.targets.tolist(), own.values.tolist(), strict=True))
    communities = pd.DataFrame(
        {
            "community": ids,
            "size": now.size[rows],
            "links": np.bincount(place, minlength=len(ids)),
            "weight": pull,
            "gain": pull - resolution * strength * (volume / (state.totals.volume or np.inf)),
            "member": member,
            "primary": np.isin(ids, own.targets[:1]),
            "score": np.array([score_of.get(id, 0.0) for id in ids.tolist()]),
        }
    ).sort_values(["primary", "member", "gain"], ascending=False, ignore_index=True)

    compared = np.argsort(-weights, kind="stable")[:_COMPARED_NEIGHBOURS]
    if view.is_whole:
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
                [theirs.targets[first[row]] if theirs.counts[row] else None for row in compared], "Int64"
            ),
        }
    ).sort_values("common", ascending=False, kind="stable")
    closest = closest.head(_LISTED_NEIGHBOURS)
    closest = with_captions(closest, scope, snapshot.nodes.element_ids[neighbours[compared][closest.index]])
    closest = closest.reset_index(drop=True)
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
    named = with_captions(pd.DataFrame({"node": snapshot.nodes.names[nodes]}), scope, snapshot.nodes.element_ids[nodes])
    shown = dict(zip(nodes.tolist(), (row.get("caption") or row["node"] for row in records(named)), strict=True))
    frame = pd.DataFrame(
        {
            "shared": describe_nodes(scope, incidence.shared_ids[own[:_LISTED_SHARED]].tolist()),
            "others": counts[own[:_LISTED_SHARED]] - 1,
            "with": [[shown[other] for other in its.tolist()] for its in others],
        }
    )
    frame.attrs["count"] = len(own)
    return frame


def _held_at(model: Model, names: np.ndarray, level: int) -> Lists:
    """The ids of these nodes' communities, with the scores."""
    bottom, scores = communities_of(model, model.by_name.find(names))
    cover, ids, _ = bottom.at(level)
    return Lists(cover.counts, ids[cover.communities], bottom.scores_at(level, scores))
