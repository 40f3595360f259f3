"""`explain`: a node's ties to the communities around it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.triangles import common_neighbours
from graphdb_comm.changes.batch import find_named
from graphdb_comm.changes.nodes import rows_by_key
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import Incidence, Links, Nodes, Snapshot
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.node_names import find_node, with_captions
from graphdb_comm.jobs.odd_weights import warn_of_bad_weights
from graphdb_comm.jobs.reading.levels import chosen_level, lists_at
from graphdb_comm.jobs.reading.surroundings import Surroundings
from graphdb_comm.jobs.reading.view import View, viewing
from graphdb_comm.model.placements import placements_of
from graphdb_comm.model.ragged import Lists
from graphdb_comm.results.communities import Level
from graphdb_comm.results.explanation import Explanation
from graphdb_comm.results.frames import records
from graphdb_comm.runtime.wording import counted
from graphdb_comm.store.graph.captions import describe_nodes, read_captions
from graphdb_comm.store.graph.parts import read_common_neighbours
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.shared_nodes import largest_described

_COMPARED_NEIGHBOURS = 1_000  # the heaviest
_LISTED_NEIGHBOURS = 10
_LISTED_SHARED = 50
_TOLD_CROWDS = 8


class _Ties(NamedTuple):
    """A node's links."""

    neighbours: np.ndarray
    weights: np.ndarray
    by_vector: np.ndarray | None  # the part of each weight
    theirs: Lists  # the neighbours' communities

    @property
    def are_direct(self) -> np.ndarray:
        return ~np.isclose(self.weights, 0 if self.by_vector is None else self.by_vector, 1e-9, 0)


def explain(analysis: NamedAnalysis, name: Any, level: Level, tenant: Any) -> Explanation:
    with viewing(analysis, tenant, result=True) as view:
        name = view.key(name)
        if view.state.selection.partition_by:
            name, own = find_node(view.scope, name)
            view = view.of_tenant(own)
        return _explain(view, name, min(chosen_level(view, level).number, view.top))


def _explain(view: View, name: Any, at: int) -> Explanation:
    scope, model = view.scope, view.model

    def last_seen(name: Any) -> list[str]:
        return model.element_ids(np.array(list(find_named(model, [name]).values()), np.int64)).tolist()

    near = Surroundings(scope, name, view.graph, last_seen)
    warn_of_bad_weights(near.snapshot.odd_weights)
    snapshot, graph, node = near.snapshot, near.graph, near.node
    row = slice(graph.offsets[node], graph.offsets[node + 1])
    neighbours, weights = graph.neighbours[row], graph.weights[row]
    by_vector = snapshot.nearest and _weights_at(snapshot.nearest, node, graph.node_count)[neighbours]
    ties = _Ties(neighbours, weights, by_vector, _held_at(view, snapshot.nodes.take(neighbours), at))
    (shown,) = snapshot.nodes.names[[node]].tolist()
    (caption,) = read_captions(scope, snapshot.nodes.element_ids[[node]]) if scope.captions else [None]
    shared = None if snapshot.incidence is None else _shared(scope, snapshot, snapshot.incidence, node)
    notes, crowds = _on_other_links(snapshot, node, ties), None
    if crowded := snapshot.crowded:
        found = largest_described(scope, crowded, crowded.shared[crowded.members == node], _LISTED_SHARED)
        crowds = pd.DataFrame(found, columns=["shared", "members"])
        limits = {kind.max_shared for kind in scope.selection.shared_kinds if kind.max_shared}
        limit = limits.pop() if len(limits) == 1 else "lower for its label"
        for it, count in found[:_TOLD_CROWDS]:
            notes.append(f"It has {it}, but {count:,} nodes share that, and max_shared is {limit}.")
    communities, closest = _communities(view, near, ties, at), _closest(scope, near, ties)
    return Explanation(
        shown, len(neighbours), float(graph.strength[node]), communities, closest, caption, shared, crowds, notes
    )


def _communities(view: View, near: Surroundings, ties: _Ties, at: int) -> pd.DataFrame:
    model, snapshot, node, theirs = view.model, near.snapshot, near.node, ties.theirs
    own, strength = _held_at(view, snapshot.nodes.take(np.array([node])), at), near.graph.strength[node]
    repulsion = _repulsion(view, snapshot, node, at)
    listed = np.concatenate([theirs.targets, own.targets, repulsion.index[repulsion["negative"] > 0]])
    ids, place = np.unique(listed, return_inverse=True)
    repulsion, now, rows = repulsion.reindex(ids, fill_value=0.0), model.communities.now, model.rows_of(ids)

    def summed(by_neighbour: np.ndarray) -> np.ndarray:
        return sum_by(place[: len(theirs.targets)], np.repeat(by_neighbour, theirs.counts), len(ids))

    member, pull = np.isin(ids, own.targets), summed(ties.weights)
    total = near.graph.volume if near.is_whole else view.state.totals.volume
    chance = _resolution(view, snapshot.nodes.tenants[[node]], at) * strength / (total or np.inf)
    score_of = dict(zip(own.targets.tolist(), own.values.tolist(), strict=True))
    columns = {
        "community": ids,
        "size": now.size[rows],
        "links": summed(ties.weights > 0).astype(np.int64),
        "weight": pull,
        "gain": pull - chance * (now.volume[rows] - strength * member) - repulsion["excess"].to_numpy(),
        "member": member,
        "primary": np.isin(ids, own.targets[:1]),
        "score": np.array([score_of.get(id, 0.0) for id in ids.tolist()]),
    }
    if view.state.selection.negative == "repel":
        columns["negative"] = repulsion["negative"].to_numpy()
    if ties.by_vector is not None:
        columns |= {
            "vector_links": summed(ties.by_vector > 0).astype(np.int64),
            "vector_weight": summed(ties.by_vector),
        }
    return pd.DataFrame(columns).sort_values(["primary", "member", "gain"], ascending=False, ignore_index=True)


def _closest(scope: Scope, near: Surroundings, ties: _Ties) -> pd.DataFrame:
    (neighbours, weights, by_vector, theirs), nodes, node = ties, near.snapshot.nodes, near.node
    compared = np.argsort(-weights, kind="stable")[:_COMPARED_NEIGHBOURS]
    if near.is_whole:
        common = [common_neighbours(near.graph, node, other) for other in neighbours[compared]]
    else:
        element_ids = nodes.element_ids[neighbours]
        counts = read_common_neighbours(scope, element_ids[compared].tolist(), element_ids.tolist())
        common = [counts.get(id, 0) for id in element_ids[compared].tolist()]
    first = np.cumsum(theirs.counts) - theirs.counts
    columns = {
        "node": nodes.names[neighbours[compared]],
        "common": np.array(common, np.int64),
        "weight": weights[compared],
        "community": pd.array(
            [theirs.targets[first[row]] if theirs.counts[row] else None for row in compared], "Int64"
        ),
    }
    if by_vector is not None:
        columns["kind"] = np.select([by_vector == 0, ~ties.are_direct], ["link", "vector"], "both")[compared]
    closest = pd.DataFrame(columns).sort_values("common", ascending=False, kind="stable").head(_LISTED_NEIGHBOURS)
    return with_captions(closest, scope, nodes.element_ids[neighbours[compared][closest.index]]).reset_index(drop=True)


def _on_other_links(snapshot: Snapshot, node: int, ties: _Ties) -> list[str]:
    notes, weights = [], _weights_at(snapshot.links, node, len(snapshot.nodes.names))
    if len(against := weights[weights < 0]):
        notes.append(f"It has {counted(len(against), 'negative link')}, with a weight of {-against.sum():g}.")
    if ties.by_vector is not None and len(ties.weights):
        notes.append(
            f"Vectors give it {counted(int((ties.by_vector > 0).sum()), 'link')}, with a weight of "
            f"{ties.by_vector.sum():.3g}, and the graph itself gives it {int(ties.are_direct.sum()):,}."
        )
    return notes


def _resolution(view: View, tenant: np.ndarray, level: int) -> float:
    """Of that level in this tenant."""
    state, tenants, (row,) = view.state, view.model.tenants.now, view.model.tenant_rows(tenant, adding=False)
    start, upper = tenants.start_resolution[row], tenants.resolutions[row] or ()
    own = state.options.get("resolution", 1.0) if state.algorithm in ("msc", "leiden") else 1.0
    return float([start or own, *upper][min(level, len(upper))])


def _weights_at(links: Links, node: int, count: int) -> np.ndarray:
    """By the other end."""
    own = links.take((links.sources == node) | (links.targets == node))
    return sum_by(own.sources + own.targets - node, own.weights, count)


def _repulsion(view: View, snapshot: Snapshot, node: int, level: int) -> pd.DataFrame:
    """By id, the node's `negative` weight toward a community, and the `excess` of that over chance."""
    negative, columns = snapshot.negative(), dict.fromkeys(("negative", "excess"), np.zeros(0))
    if not negative:
        return pd.DataFrame(columns, np.zeros(0, np.int64))
    nodes = np.flatnonzero(negative.strength * (np.arange(negative.node_count) != node))
    held, toward = (
        _held_at(view, snapshot.nodes.take(nodes), level),
        -_weights_at(snapshot.links, node, negative.node_count).clip(max=0),
    )
    excess = toward - negative.strength[node] * negative.strength / negative.volume
    return (
        pd.DataFrame({"negative": toward[nodes][held.owners], "excess": excess[nodes][held.owners]})
        .groupby(held.targets)
        .sum()
    )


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


def _held_at(view: View, nodes: Nodes, level: int) -> Lists:
    """The ids of these nodes' communities, with the scores."""
    return lists_at(placements_of(view.model, rows_by_key(view.model, nodes)), level)
