"""The keywords that say how to read a file, as the public functions take them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from graphdb_comm import files
from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.core.weighing import note_direction
from graphdb_comm.errors import InputError
from graphdb_comm.files import ReadOptions
from graphdb_comm.runtime.progress import log, task

READ_KEYWORDS = tuple(field.name for field in fields(ReadOptions))


def read_options(keywords: Mapping[str, Any]) -> ReadOptions:
    """As for an analysis, `weight=None` means unweighted."""
    if unknown := sorted(keywords.keys() - READ_KEYWORDS):
        raise InputError(f"There is no option {unknown[0]}. The options for reading are: {', '.join(READ_KEYWORDS)}.")
    options = ReadOptions(**keywords)
    return replace(options, unweighted=True) if keywords.get("weight", "") is None else options


def announce(data: Any, description: str) -> None:
    if isinstance(data, str | os.PathLike):
        log.info("%s", description)


def read_edges(data: Any, keywords: Mapping[str, Any], embedding: Any = None) -> EdgeList:
    """If the graph is its own table of vectors, it is empty until those are read."""
    options = read_options(keywords)
    if embedding is None and (options.embedding_id or options.embedding_columns):
        raise InputError("--embedding-id and --embedding-columns are about a table of vectors. Give it to --embedding.")
    if isinstance(data, EdgeList):
        return data
    are_files = all(isinstance(it, str | os.PathLike) and os.path.isfile(it) for it in (data, embedding))
    if os.path.samefile(data, embedding) if are_files else data is embedding is not None:
        return files.read_graph([], replace(options, weight=None))
    with task("Reading"):
        edges = files.read_graph(data, options)
    announce(data, edges.description)
    for warning in edges.warnings if embedding is None or len(edges.sources) else ():
        log.warning("%s", warning)
    if edges.labels is None and _joins_two_kinds(edges):
        log.warning(
            "No node is both a source and a target, so there are none of the triangles that the algorithms rely on. "
            "If these are two kinds of node, load them with --bipartite; detect then suggests how to link one kind."
        )
    note_direction(edges.sources, edges.targets, edges.is_directed)
    if edges.missing_weights:
        log.warning("%s of the links have no weight, and count as 1.", f"{edges.missing_weights:,}")
    return edges


def _joins_two_kinds(edges: EdgeList) -> bool:
    """A forest, such as a star, would pass for that too."""
    is_source = np.zeros(len(edges.names), np.bool_)
    is_source[edges.sources] = True
    return len(edges.sources) >= max(10, len(edges.names)) and not is_source[edges.targets].any()
