"""A graph from a file or an object, as a result needs it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from graphdb_comm import files
from graphdb_comm.core.attributes import Columns
from graphdb_comm.core.captions import SAMPLE, USUAL, likely_captions, says_nothing
from graphdb_comm.core.features import MOST_PROPERTIES, Feature, feature_of, is_telling
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.names import require_existing
from graphdb_comm.core.vectors import refuse_idle_min_weight
from graphdb_comm.files.keywords import read_edges, read_options
from graphdb_comm.jobs.given_tenants import by_tenant
from graphdb_comm.jobs.given_vectors import GivenVectors
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.runtime.capacity import require_memory


def read_source(data: Any, keywords: Mapping[str, Any]) -> SourceGraph:
    reading = dict(keywords)
    vectors, partition_by = GivenVectors.taken_from(reading), reading.pop("partition_by", None)
    edges, values = read_edges(data, reading, vectors.embedding), list[Any]()
    if vectors.embedding is not None:
        refuse_idle_min_weight(read_options(reading).weighing.min_weight, vectors.closeness, len(edges.sources))
        edges, values = files.read_vectors(edges, vectors.embedding, read_options(reading))
    nearest = min(vectors.closeness.top_k, len(values)) * len(values)
    require_memory(len(edges.names), len(edges.sources) + nearest, "Use a part of the graph")
    tenants = by_tenant(edges, partition_by)
    order, graph, negative = tenants.edges.ranked_signed(read_options(reading).weighing)
    names, attributes = edges.names[order], edges.ranked_attributes(order)
    if values:
        numbers = None if tenants.numbers is None else tenants.numbers[order]
        graph, negative = vectors.added_to(graph, negative, names, [values[at] for at in order.tolist()], numbers)
    attribute, passed = attributes.nodes.get, tenants.attributes

    @cache
    def captions() -> Sequence[str | None] | None:
        rows = zip(*(attributes.nodes[name] for name in _caption_attributes(names, attributes.nodes)), strict=True)
        return [next((str(value) for value in row if value is not None), None) for row in rows] or None

    def labels() -> Sequence[str | None] | None:
        values = attribute("labels")
        return values and [value.lstrip(":") if isinstance(value, str) else None for value in values]

    def features(by: Sequence[str] | None) -> list[Feature]:
        kinds = [own.split(":") if own else [] for own in labels() or ()]
        columns = {name: kinds if name == "labels" and any(kinds) else own for name, own in attributes.nodes.items()}
        if by is None:
            tried = [column for column in columns.items() if column[0] not in passed][:MOST_PROPERTIES]
            return list(filter(is_telling, (feature_of(*column) for column in tried)))
        require_existing(
            by, [*columns, *sorted({kind for own in kinds for kind in own})], "node attribute or label", "graph"
        )
        return [
            feature_of(name, columns[name])
            if name in columns
            else _of_neighbours(graph, name, kinds, captions() or names.tolist(), names)
            for name in by
        ]

    return SourceGraph(
        Path(data).name if isinstance(data, str | os.PathLike) and data != "-" else "Communities",
        names,
        graph,
        attribute,
        features,
        captions,
        missing_weights=edges.missing_weights,
        attributes=lambda: attributes,
        labels=labels,
        titles_by_caption=True,
        negative=negative,
        tenants=None if tenants.names is None else tenants.names[order],
        across_tenants=tenants.across,
    )


def _caption_attributes(keys: np.ndarray, columns: Columns) -> list[str]:
    """The usual ones, and where the keys say nothing, all that are likely. A node goes by the first that it has."""
    likely = likely_captions({name: _sample([it for it in own if it is not None]) for name, own in columns.items()})
    sample = _sample(keys).tolist()
    if 2 * sum(map(says_nothing, sample)) > len(sample):
        return likely
    return [name for name in likely if name.lower() in USUAL]


def _sample(values: Any) -> Any:
    return values[:: len(values) // SAMPLE + 1]


def _of_neighbours(
    graph: Graph, label: str, kinds: list[list[str]], captions: Sequence[Any], names: np.ndarray
) -> Feature:
    has_label = np.array([label in own for own in kinds])[graph.neighbours]
    nodes = np.repeat(np.arange(graph.node_count), graph.degree)[has_label]
    return Feature(
        "",
        nodes,
        graph.neighbours[has_label],
        lambda asked: [(label, captions[at] or names[[at]].tolist()[0]) for at in asked.tolist()],
    )
