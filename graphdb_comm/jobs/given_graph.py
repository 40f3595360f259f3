"""A graph from a file or an object, as a result needs it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from graphdb_comm import files
from graphdb_comm.algorithms.nearest import Nearest
from graphdb_comm.algorithms.options import checked, whole
from graphdb_comm.core.attributes import Columns
from graphdb_comm.core.captions import SAMPLE, USUAL, likely_captions, says_nothing
from graphdb_comm.core.features import MOST_PROPERTIES, Feature, feature_of, is_telling
from graphdb_comm.core.graph import Graph, build_graph, negative_graph
from graphdb_comm.core.names import require_existing
from graphdb_comm.core.snapshot import NO_LINKS, Links
from graphdb_comm.core.vectors import (
    DEFAULT_SHARE,
    DEFAULT_TOP_K,
    checked_share,
    scale_for,
    unit_vectors,
    warn_of_odd_vectors,
)
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.errors import InputError
from graphdb_comm.files.keywords import read_edges, read_options
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.runtime.capacity import require_memory


def read_source(data: Any, keywords: Mapping[str, Any]) -> SourceGraph:
    reading = dict(keywords)
    embedding, share, top_k = (reading.pop(name, None) for name in ("embedding", "embedding_share", "top_k"))
    if embedding is None and (share, top_k) != (None, None):
        raise InputError(
            "For a file, top_k and embedding_share are about vectors. Give --embedding (embedding= in Python)."
        )
    share = checked_share(DEFAULT_SHARE if share is None else share)
    top_k = checked("embedding", {"top_k": whole("")}, {"top_k": top_k}).get("top_k", DEFAULT_TOP_K)
    edges, values = read_edges(data, reading), list[Any]()
    if embedding is not None:
        edges, values = files.read_vectors(edges, embedding)
    require_memory(
        len(edges.names), len(edges.sources) + min(top_k, len(values)) * len(values), "Use a part of the graph"
    )
    order, graph, negative = edges.ranked_signed(read_options(reading).weighing)
    names, attributes = edges.names[order], edges.ranked_attributes(order)
    if values:
        graph, negative = _with_nearest(graph, negative, names, [values[at] for at in order.tolist()], top_k, share)
    attribute = attributes.nodes.get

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
            return list(filter(is_telling, (feature_of(*column) for column in list(columns.items())[:MOST_PROPERTIES])))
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


def _with_nearest(
    graph: Graph, negative: Graph | None, names: np.ndarray, values: list[Any], top_k: int, share: float
) -> tuple[Graph, Graph | None]:
    vectors, faults = unit_vectors(values)
    warn_of_odd_vectors(names, faults)
    nearest, against = Nearest(vectors, top_k).links(), Links(*negative.links()) if negative else NO_LINKS
    (scale,) = scale_for(share, np.array([graph.volume / 2]), np.array([nearest.weights.sum()]))
    parts = [Links(*graph.links()), Links(*against[:2], -against.weights), Links(*nearest[:2], scale * nearest.weights)]
    links = Weighing(negative="repel").links(Links.joined(parts))
    return build_graph(len(names), *links), negative_graph(len(names), *links)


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
