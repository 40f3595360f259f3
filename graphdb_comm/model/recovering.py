"""The way back where there is no model to load: the communities come from what was published, under the same ids."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover, membership_scores
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.snapshot import DRIFT
from graphdb_comm.model.model import OF_FIRST_TENANT, Model
from graphdb_comm.model.ragged import Lists
from graphdb_comm.model.whole_runs import mark_tenants

_LEAST_CHURN = 1e-9  # of its strength, at a node where nothing tells how much has changed
_SCORE_SLACK = 1e-3


class Summary(NamedTuple):
    """As it is published."""

    id: int
    size: int
    volume: float
    churn: float
    parent_churn: float | None
    changed: int | None
    level: int | None
    parent: int | None
    ancestors: list[int] | None
    name: Any


class Published(NamedTuple):
    counts: np.ndarray  # by node
    ids: np.ndarray
    scores: np.ndarray  # NaN where they are not known
    churn: np.ndarray  # by node, the weight that is known to have changed since it was placed
    ancestors: dict[int, list[int]]  # by id, as the members list them
    summaries: dict[int, Summary]


def recover(model: Model, published: Published, version: int) -> None:
    """The model has the graph and no community. What differs from the published is left unsettled for the next update.

    A member that a summary counts and that has gone is there as a node with no name, so that its loss is an event.
    """
    summaries, count = published.summaries, model.nodes.count
    model.recount(np.arange(model.tenants.count))
    lowest = np.union1d(published.ids, np.array([id for id, it in summaries.items() if not it.level], np.int64))
    rows, stored = _add_communities(model, lowest, published, version)
    held = rows[np.searchsorted(lowest, published.ids)]
    sizes = np.array([summaries[id].size if id in summaries else 0 for id in lowest.tolist()], np.int64)
    lacking = np.repeat(rows, np.maximum(sizes - np.bincount(held, minlength=model.communities.count)[rows], 0))
    model.set_names(model.add_nodes(len(lacking)), np.full(len(lacking), None))
    nodes, counts = np.arange(model.nodes.count), np.pad(published.counts, (0, len(lacking)), constant_values=1)
    cover = Cover(offsets_of(counts), np.append(held, lacking).astype(np.int32))
    model.set_memberships(nodes, counts, cover.communities)
    scores = membership_scores(graph := model.graph(), cover)
    model.memberships.replace(nodes, Lists(counts, cover.communities, scores))

    now, churn = model.communities.now, np.pad(published.churn, (0, len(lacking)))
    is_same = np.flatnonzero(np.abs(stored - now.volume[: len(stored)]) <= DRIFT * stored)
    model.communities.set(is_same, volume=stored[is_same])
    is_open = (churn > 0) | ((counts > 0) != (graph.degree > 0))
    is_open[cover.nodes[: len(held)][np.abs(published.scores - scores[: len(held)]) > _SCORE_SLACK]] = True
    is_unexplained = (stored != now.volume[: len(stored)]) & (cover.volumes(is_open, len(stored)) == 0)
    is_unexplained[rows] |= (now.parent[rows] < 0) & (model.top > 0)
    is_open[cover.nodes[is_unexplained[cover.communities]]] = True
    model.nodes.set(nodes, unsettled=is_open * np.maximum(churn, _LEAST_CHURN * graph.strength + 1e-300))
    has_lost_levels = 2 * np.count_nonzero(now.parent[rows] < 0) > len(rows) and model.top > 0
    model.totals = model.totals._replace(
        next_id=max(model.totals.next_id, int(now.id.max(initial=-1)) + 1),
        nodes=int(np.count_nonzero(counts[:count])) + len(lacking),
        communities=int(np.count_nonzero(now.size[rows])),
        levels_volume=0.0 if has_lost_levels else model.totals.levels_volume,
        has_unsettled=bool(is_open.any()),
        history_from=version,
    )
    published_totals = {name: getattr(model.totals, name) for name in OF_FIRST_TENANT}
    resolutions = np.fromiter([tuple(model.totals.resolutions)], object)
    model.tenants.set(np.array([0]), resolutions=resolutions, **published_totals)
    if model.tenants.count > 1:  # those of the others are published nowhere
        mark_tenants(model, nodes)
        model.totals = model.totals._replace(is_run_due=True)
    model.commit()


def _add_communities(model: Model, lowest: np.ndarray, published: Published, version: int) -> tuple[np.ndarray, ...]:
    """With their ancestors. Returns the rows of these, and by row the published volume, or NaN."""
    summaries, lines = published.summaries, np.full((len(lowest), model.top + 1), -1)
    lines[:, 0], has_tenants = lowest, model.tenants.count > 1  # a tenant may have fewer levels than others
    for at, id in enumerate(lowest.tolist()):
        ancestors = (summaries[id].ancestors if id in summaries else None) or published.ancestors.get(id) or []
        if len(ancestors) == model.top or (has_tenants and len(ancestors) < model.top):
            lines[at, 1 : 1 + len(ancestors)] = ancestors
    # A write that died may have left an id at two levels.
    ids, times = np.unique(np.concatenate([np.unique(column) for column in lines.T]), return_counts=True)
    lines[np.isin(lines[:, 1:], ids[times > 1]).any(axis=1), 1:] = -1
    ids = np.unique(lines[lines >= 0])
    rows, places, table = model.add_communities(len(ids)), np.searchsorted(ids, lines), model.communities
    for level in range(model.top):
        is_whole = (lines[:, : level + 2 if has_tenants else None] >= 0).all(axis=1)
        table.set(places[is_whole, level + 1], level=level + 1)
        model.reparent(places[is_whole, level], places[is_whole, level + 1])
    blank = Summary(-1, 0, np.nan, 0.0, *[None] * 6)
    stored = [summaries.get(id, blank) for id in ids.tolist()]
    table.set(
        rows,
        id=ids,
        churn=[0.0 if it.level else it.churn for it in stored],
        parent_churn=[it.churn if it.level else it.parent_churn or 0.0 for it in stored],
        changed=[it.changed or version for it in stored],
        name=np.fromiter((it.name for it in stored), object, len(ids)),
    )
    return places[:, 0], np.array([it.volume for it in stored], np.float64)
