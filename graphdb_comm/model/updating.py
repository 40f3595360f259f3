"""From changed links, or a full run, to the model's next state."""

from __future__ import annotations

from functools import partial
from pkgutil import resolve_name

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.leiden import repelling
from graphdb_comm.algorithms.levels import build_levels
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.tenants import run_by_tenant
from graphdb_comm.core.cover import Cover, membership_scores
from graphdb_comm.core.edge_list import inverse, rank_order
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.kernels import TOLERANCE, offsets_of, sum_by
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.core.snapshot import DRIFT
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import RECOUNT_FALL, Model
from graphdb_comm.model.pairs import LinkChanges, PairWeights, Reweighed, links_of
from graphdb_comm.model.parents import follow_parents
from graphdb_comm.model.ragged import Lists
from graphdb_comm.model.stable_ids import Event, Matching, match_ids, take_ids
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.model.tenants import mark_communities, note_full_run, update_tenants
from graphdb_comm.model.wear import Wear
from graphdb_comm.model.window import Window

REBUILD_FACTOR = 2  # by which the graph's volume has risen or fallen when the levels are built again


def update(model: Model, changes: LinkChanges, method: Method, *, levels: bool, version: int) -> Delta:
    """Follow the changes. What they touch is marked with the version. The caller keeps or undoes it all."""
    if model.totals.is_partitioned and not model.totals.is_run_due:
        delta = update_tenants(model, changes, partial(update, method=method, levels=levels, version=version))
        _count_totals(model)
        return delta
    wear = _take(model, changes)
    if not len(wear.nodes) and not model.totals.is_run_due:
        _count_totals(model)
        return Delta(model)
    repair, is_comparable = method.record.update, not model.totals.is_run_due
    lower, higher = sorted((model.totals.volume, model.totals.levels_volume))
    has_outgrown = higher > 0 and higher * (1 + TOLERANCE) >= REBUILD_FACTOR * lower
    needs_run = not is_comparable or (has_outgrown and method.options.get("start_level"))
    if needs_run or (repair and not resolve_name(repair)(model, wear, method)):
        nodes, graph = _ranked(model)
        return run(model, method, nodes, graph, wear if is_comparable else None, levels=levels, version=version)
    if repair is None:
        _rerun_touched_components(model, wear, method)
    worn, added = wear.by_community(model)
    if repair:
        model.communities.set(worn, churn=model.communities.now.churn[worn] + added)
    lowest = match_ids(model, model.totals.next_id, is_upper=False)

    if is_rebuilt := levels and has_outgrown:
        window, negative = Window(model), _negative(model, np.arange(model.nodes.count))
        _put_under(model, window.communities, build_levels(window.graph, window.cover, repelling(negative)))
    elif model.top:
        follow_parents(model, wear, lowest, worn, added)
    events = _name(model, lowest, across=is_rebuilt)

    relisted = model.regrouped[_lists_differ(model, model.regrouped)]
    scored = distinct(np.concatenate([wear.nodes, model.memberships.index.touched(), model.with_neighbours(relisted)]))
    _score(model, Window(model, scored))
    _finish(model, wear, events, version)
    return Delta(model, wear.reweighed, events, len(scored))


def run(
    model: Model,
    method: Method,
    nodes: np.ndarray,
    graph: Graph,
    wear: Wear | None,
    *,
    levels: bool,
    version: int,
    strict: bool = False,
) -> Delta:
    """A full run on the graph of these nodes, which are in rank order. With no `wear`, all counts as changed."""
    names, known = model.nodes.now.name[nodes], model.nodes.now.known[nodes]
    tenants, negative = model.nodes.now.tenant[nodes], _negative(model, nodes)
    if model.totals.is_partitioned:
        cover, built, own = run_by_tenant(method, graph, names, known, tenants, levels=levels, negative=negative)
        note_full_run(model, own)
    else:
        cover, built = method.run_with_levels(graph, names, known, strict=strict, levels=levels, negative=negative)
    rows = model.add_communities(cover.limit)
    _put_under(model, rows, built)
    _place(model, nodes, cover, rows, np.arange(model.nodes.count))
    if model.totals.is_partitioned:
        mark_communities(model)
    events = _name(model, match_ids(model, model.totals.next_id, is_upper=False), across=True)
    _score(model, Window(model))
    if "known" in method.options or any(model.communities.now.name[: model.communities.committed_count] != None):  # noqa: E711
        held = model.memberships.of(nodes)
        labels = method.community_names(Cover(offsets_of(held.counts), held.targets), names, known)
        alive = model.alive()
        model.communities.set(alive, name=np.fromiter(map(labels.get, alive.tolist()), object, len(alive)))
    history_from = model.totals.history_from if model.totals.has_result else version
    model.totals = model.totals._replace(changed_links=0, has_result=True, is_run_due=False, history_from=history_from)
    _finish(model, wear, events, version)
    return Delta(model, wear and wear.reweighed, events, len(nodes))


def wear_of(model: Model, reweighed: Reweighed) -> Wear:
    """The unsettled nodes are taken along, and count as settled."""
    news, changed = reweighed.links, np.abs(reweighed.links.weights - reweighed.before)
    unsettled = np.flatnonzero(model.nodes.now.unsettled) if model.totals.has_unsettled else NO_ROWS
    nodes, place = numbered(np.concatenate([news.sources, news.targets, unsettled]))
    churn = sum_by(place, np.concatenate([changed, changed, model.nodes.now.unsettled[unsettled]]), len(nodes))
    model.nodes.set(unsettled, unsettled=0.0)
    changed_links = model.totals.changed_links + len(changed) + (len(unsettled) + 1) // 2
    model.totals = model.totals._replace(changed_links=changed_links, has_unsettled=False)
    return Wear(reweighed, nodes, churn, unsettled)


def _take(model: Model, changes: LinkChanges) -> Wear:
    """Set the links. A node that is left with none leaves its communities."""
    wear = wear_of(model, model.set_links(changes))
    if len(bare := wear.nodes[model.links.counts(wear.nodes) == 0]):
        model.set_memberships(bare, np.zeros(len(bare), np.int64), NO_ROWS)
    return wear


def _ranked(model: Model) -> tuple[np.ndarray, Graph]:
    """The linked nodes in the order of their names, which a full run goes by, and their graph."""
    count = model.nodes.count
    nodes = np.flatnonzero(model.links.counts(slice(count)) + model.negative.counts(slice(count)))
    nodes = nodes[rank_order(model.nodes.now.name[nodes])]
    if len(nodes) == count and (nodes[1:] > nodes[:-1]).all():
        return nodes, model.graph()
    return nodes, _graph_of(model.links, nodes)


def _graph_of(pairs: PairWeights, nodes: np.ndarray) -> Graph:
    rank = np.zeros(pairs.index.count, np.int32)
    rank[nodes] = np.arange(len(nodes))
    return build_graph(len(nodes), *links_of(pairs.whole()).numbered(rank))


def _negative(model: Model, nodes: np.ndarray) -> Graph | None:
    return _graph_of(model.negative, nodes) if model.negative.entries else None


def _place(model: Model, nodes: np.ndarray, cover: Cover, rows: np.ndarray, replaced: np.ndarray) -> None:
    """Give the `replaced` nodes what a cover of `nodes` has for them. `rows` are its communities."""
    others = np.flatnonzero(np.bincount(nodes, minlength=model.nodes.count) == 0)
    lists = Lists(np.pad(cover.counts, (0, len(others))), cover.communities, np.zeros(len(cover.communities)))
    lists = lists.take(inverse(np.append(nodes, others))[replaced])
    model.set_memberships(replaced, lists.counts, rows[lists.targets])


def _rerun_touched_components(model: Model, wear: Wear, method: Method) -> None:
    """A new run, of which only the components that hold a change take their communities."""
    nodes, graph = _ranked(model)
    cover = method.run(graph, model.nodes.now.name[nodes], model.nodes.now.known[nodes], strict=False)
    component = components(graph)
    replaced = np.sort(nodes[np.isin(component, component[np.isin(nodes, wear.nodes)])])
    _place(model, nodes, cover, model.add_communities(cover.limit), replaced)
    model.totals = model.totals._replace(changed_links=0)


def _put_under(model: Model, lowest: np.ndarray, levels: Levels) -> None:
    """Put the communities of level 0 under new ones."""
    rows = [lowest, *(model.add_communities(it.max() + 1, at + 1) for at, it in enumerate(levels.parents))]
    for level in range(levels.top, 1, -1):
        model.reparent(rows[level - 1], np.append(rows[level], -1)[levels.parents[level - 1]])
    model.set_parents(lowest, np.append(rows[1], -1)[levels.parents[0]] if levels.top else np.full(len(lowest), -1))
    model.communities.set(lowest, parent_churn=0.0)
    model.totals = model.totals._replace(
        resolutions=levels.resolutions, start_resolution=levels.start_resolution, levels_volume=model.totals.volume
    )


def _name(model: Model, lowest: Matching, *, across: bool) -> list[Event]:
    if not len(model.regrouped):
        return []
    upper = match_ids(model, lowest.next_id, is_upper=True, across=across)
    take_ids(model, np.append(lowest.rows, upper.rows), np.append(lowest.ids, upper.ids), upper.next_id)
    return lowest.events + upper.events


def _lists_differ(model: Model, nodes: np.ndarray) -> np.ndarray:
    return model.memberships.of(nodes).differ(model.memberships.of(nodes, was=True), tolerance=None)


def _score(model: Model, window: Window) -> None:
    """Work out the scores of the window's loaded nodes."""
    cover, loaded = window.cover, np.flatnonzero(window.loaded)
    lists = Lists(cover.counts, window.communities[cover.communities], membership_scores(window.graph, cover))
    model.memberships.replace(window.nodes[loaded], lists if window.loaded.all() else lists.take(loaded))


def _finish(model: Model, wear: Wear | None, events: list[Event], version: int) -> None:
    table = model.communities
    now, was, rows = table.now, table.was, table.touched()
    rows = rows[now.size[rows] > 0]
    for row in rows[RECOUNT_FALL * now.volume[rows] < now.peak[rows]].tolist():
        volume = model.nodes.now.strength[model.members(np.array([row]))].sum()
        table.set(np.array([row]), volume=volume, peak=volume)
    same = rows[np.abs(now.volume[rows] - was.volume[rows]) <= DRIFT * was.volume[rows]]
    table.set(same, volume=was.volume[same], peak=np.maximum(was.peak[same], was.volume[same]))

    if wear is None:
        marked = model.alive()
    else:
        with_events = model.rows_of(np.array([event.community for event in events], np.int64))
        unsettled = model.lines(model.memberships.of(wear.unsettled).targets).ravel()
        holding = (distinct(rows) for _, rows in model.holding_both_ends(wear.links))
        marked = np.concatenate([with_events, unsettled, *holding])
    table.set(distinct(marked[marked >= 0]), changed=version)
    _count_totals(model)


def _count_totals(model: Model) -> None:
    table, totals, nodes = model.communities, model.totals, model.memberships.index.touched()
    placed, were_placed = (np.count_nonzero(model.memberships.counts(nodes, was=was)) for was in (False, True))
    rows = table.touched()
    alive, were_alive = (np.count_nonzero(it.size[rows[it.level[rows] == 0]]) for it in (table.now, table.was))
    more = model.parallels.changes()
    parallels = int((more.weights - model.parallels.weights(*more[:2], was=True)).sum())
    model.totals = totals._replace(
        nodes=totals.nodes + int(placed - were_placed),
        communities=totals.communities + int(alive - were_alive),
        link_ends=totals.link_ends + model.links.entries - model.links.committed_entries + 2 * parallels,
    )
