"""Reading the graph through a source, and matching the nodes with the model's: all, one tenant's, or a few."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphdb_comm.changes.nodes import Doubt, match_all, match_among, match_some, rows_by_key, told_apart
from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.names import spellings
from graphdb_comm.core.snapshot import NOTHING, Links, Snapshot, Wanted
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.runtime.capacity import return_freed_memory
from graphdb_comm.sources.building import source_for, source_without_vectors
from graphdb_comm.sources.reader import GraphReader
from graphdb_comm.sources.source import NeedsScan, Patch, Reading, Source
from graphdb_comm.store.graph.selection import Selection

_MOST_READS = 4  # of a part that grows, since each shows more nodes to be in doubt


def read_all(source: Source, graph: GraphReader) -> Snapshot:
    """All that the links are made of. They are complete only if the source is direct."""
    before, snapshot = graph.last_commit(), graph.whole()
    source.read(graph, snapshot, None)
    if (before is None or graph.last_commit() != before) and (gone := graph.gone_since(snapshot.nodes)).any():
        snapshot = snapshot.take(np.flatnonzero(~gone))
    if len(snapshot.links.weights) > 100_000:
        return_freed_memory()
    return snapshot


def matched(graph: GraphReader, model: Model, snapshot: Snapshot, tenants: np.ndarray | None = None) -> Reading:
    """For all nodes, or all of these tenants. Only those that take part in something get a row."""
    nodes, is_wanted = snapshot.nodes, snapshot.nodes.holds != NOTHING
    for ends in (*snapshot.links[:2], snapshot.incidence.members if snapshot.incidence else NO_ROWS):
        is_wanted[ends] = True
    if snapshot.widths is not None:
        is_wanted |= snapshot.widths > 0
    if tenants is None:
        return Reading(graph, snapshot, match_all(model, nodes, is_wanted))
    row_of, gone = match_among(model, nodes, is_wanted, model.nodes_of(tenants) if len(tenants) else NO_ROWS)
    return Reading(graph, snapshot, row_of, np.union1d(row_of[row_of >= 0], gone))


def read_some(source: Source, graph: GraphReader, model: Model, wanted: Wanted, asked: np.ndarray) -> Reading:
    """`asked` are the model's rows for the wanted names. Raises `NeedsScan` where only all nodes tell what happened."""
    for attempt in range(_MOST_READS):
        wanted = wanted._replace(ids=[*wanted.ids, *_last_seen(model, asked)])
        if (part := graph.around(wanted)) is None:
            break
        snapshot, loaded = part
        source.read(graph, snapshot, loaded)
        if not attempt and (further := source.further(graph, model, snapshot, loaded)):
            wanted = wanted._replace(ids=[*wanted.ids, *further])
            continue
        looked_at = ElementIds.plain([*wanted.ids, *wanted.starts, *wanted.ends])
        found = match_some(model, snapshot.nodes, loaded, asked, looked_at)
        if not isinstance(found, Doubt):
            return Reading(graph, snapshot, found.row_of, np.union1d(found.row_of[loaded], found.gone), loaded)
        if not len(found.rows):
            break
        wanted = wanted._replace(names=[*wanted.names, *model.nodes.now.name[found.rows].tolist()])
        asked = np.union1d(asked, found.rows)
    raise NeedsScan


def rows_named(model: Model, names: Sequence[Any], tenants: np.ndarray | None) -> np.ndarray:
    """In these tenants or in any, and in either spelling."""
    rows = model.by_name.all(name_array([spelling for name in names for spelling in spellings(name)]))
    return rows if tenants is None else rows[np.isin(model.nodes.now.tenant[rows], tenants)]


def _last_seen(model: Model, rows: np.ndarray) -> list[str]:
    return model.element_ids(rows[model.nodes.now.address[rows] != -1]).tolist()


def links_by_rank(model: Model, reading: Reading, patch: Patch) -> Links:
    """Of a thorough reading's patch, which has all the links: numbered as the nodes were read."""
    row_of, rank = reading.row_of, np.full(model.nodes.count, -1, np.int32)
    rank[row_of[row_of >= 0]] = np.flatnonzero(row_of >= 0)
    return patch.rows.take(patch.rows.weights != 0).among(rank)


def graph_as_it_is(chosen: Selection, graph: GraphReader, stored: Model | None = None) -> Snapshot:
    """With all its links, for a job that only reads. It takes a `stored` model's nearest neighbours as they are."""
    source = source_without_vectors(chosen) if stored else source_for(chosen)
    snapshot = with_all_links(source, graph, told_apart(stored or Model(), read_all(source, graph)))
    if stored and chosen.embedding:
        _add_nearest(snapshot, stored)
    return snapshot


def with_all_links(source: Source, graph: GraphReader, snapshot: Snapshot, model: Model | None = None) -> Snapshot:
    """The model, if one is given, has just these nodes in their order, and comes to remember what the source needs."""
    if not source.is_direct:
        if model is None:
            match_all(model := Model(), snapshot.nodes)
        reading = Reading(graph, snapshot, np.arange(model.nodes.count), is_thorough=True, is_anew=True)
        patch = source.follow(model, reading)
        snapshot.links, snapshot.weighted = links_by_rank(model, reading, patch), patch.weighted
    return snapshot


def _add_nearest(snapshot: Snapshot, model: Model) -> None:
    rows, rank = rows_by_key(model, snapshot.nodes), np.full(model.nodes.count, -1, np.int32)
    rank[rows[rows >= 0]] = np.flatnonzero(rows >= 0)
    links = model.nearest.at(rows[rows >= 0])
    links = links.take(links.sources < links.targets)
    scale = model.tenants.now.vector_scale[model.nodes.now.tenant[links.sources]]
    snapshot.nearest = links._replace(weights=links.weights * scale).among(rank)
    snapshot.links = Weighing(negative="repel").links(Links.joined([snapshot.summed(), snapshot.nearest]))
    snapshot.weighted = True
