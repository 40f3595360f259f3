"""Detection with no database."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.registry import AlgorithmOptions
from graphdb_comm.core.ancestry import ancestry_of
from graphdb_comm.files.keywords import read_edges, split_read_keywords
from graphdb_comm.files.known import memberships_or_property
from graphdb_comm.files.messages import read_apart
from graphdb_comm.files.options import ReadKeywords
from graphdb_comm.jobs.checked_method import checked_method
from graphdb_comm.results.communities import Communities, Level
from graphdb_comm.results.evaluation import compare_on
from graphdb_comm.results.result import Result, SourceGraph, warn_if_it_means_little
from graphdb_comm.runtime.capacity import require_memory
from graphdb_comm.runtime.progress import Stopwatch


class DetectKeywords(AlgorithmOptions, ReadKeywords, total=False):
    pass


def detect(data: Any, algorithm: str = "msc", *, levels: bool = True, **options: Unpack[DetectKeywords]) -> Result:
    """Find the communities of a graph in memory.

    `data` is a file's path, a DataFrame, a networkx or igraph graph, a SciPy sparse matrix, an array of edges, or
    (source, target[, weight]) tuples. `options` are the algorithm's, and those of `Database.load` on how to read.
    `levels=False` leaves out the communities of communities.

    >>> import networkx as nx
    >>> gdc.detect(nx.karate_club_graph(), "cbcd", min_degree=5, k=2).communities["size"].tolist()
    [18, 16]
    """
    clock = Stopwatch()
    reading, others = split_read_keywords(options)
    method = checked_method(algorithm, others)
    with clock.stage("read"):
        source = _source_of(data, reading)
    with clock.stage("detect"):
        values = source.node_property(method.known_property) if method.known_property else None
        extra = None if values is None else np.fromiter(values, object, len(values))
        cover, built = method.run_with_levels(source.graph, source.names, extra, levels=levels)
    names = method.community_names(cover, source.names, extra)
    communities = Communities(cover, np.arange(cover.limit), ancestry_of(built, cover.limit, cover.limit))
    result = Result(source, communities, method, names)
    warn_if_it_means_little(result)
    result.seconds = clock.seconds()
    return result


def compare(data: Any, truth: Any = None, *, level: Level = 0, **reading: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Run all four algorithms with no options on a graph in memory, and score them side by side at `level`.

    >>> import networkx as nx
    >>> gdc.compare(nx.karate_club_graph(), truth="club")["algorithm"].tolist()
    ['msc', 'cbcd', 'bncsa', 'expansion']
    """
    if isinstance(truth, str | os.PathLike):
        with read_apart("node,community"):
            truth = memberships_or_property(truth)
    return compare_on(_source_of(data, reading), truth, {}, level)


def _source_of(data: Any, reading: Mapping[str, Any]) -> SourceGraph:
    edges = read_edges(data, reading)
    require_memory(len(edges.names), len(edges.sources), "Use a part of the graph")
    order, graph = edges.ranked()
    attributes = edges.ranked_attributes(order)

    attribute = attributes.nodes.get

    def captions() -> Sequence[str | None] | None:
        rows = zip(*filter(None, map(attribute, ("name", "title", "label"))), strict=True)
        return [next((str(value) for value in row if value is not None), None) for row in rows] or None

    def labels() -> Sequence[str | None] | None:
        values = attribute("labels")
        return values and [value.lstrip(":") if isinstance(value, str) else None for value in values]

    title = Path(data).name if isinstance(data, str | os.PathLike) and data != "-" else "Communities"
    return SourceGraph(
        title,
        edges.names[order],
        graph,
        attribute,
        captions,
        missing_weights=edges.missing_weights,
        attributes=lambda: attributes,
        labels=labels,
    )
