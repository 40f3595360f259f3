"""Detection with no database."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.partitions import Found, community_names, run_partitions
from graphdb_comm.algorithms.registry import AlgorithmOptions
from graphdb_comm.core.ancestry import ancestry_of, filled
from graphdb_comm.files.known import memberships_or_property
from graphdb_comm.files.messages import read_apart
from graphdb_comm.files.options import ReadKeywords
from graphdb_comm.jobs.checked_method import checked_method
from graphdb_comm.jobs.given_graph import read_source
from graphdb_comm.results.communities import Communities, Level
from graphdb_comm.results.evaluation import compare_on
from graphdb_comm.results.result import Result, warn_if_it_means_little
from graphdb_comm.runtime.progress import Stopwatch


class VectorKeywords(TypedDict, total=False):
    embedding: Any
    embedding_share: float | None
    top_k: int | None
    min_similarity: float | None
    metric: Literal["cosine", "euclidean"] | None


class GraphKeywords(VectorKeywords, ReadKeywords, total=False):
    partition_by: str | Sequence[str] | None


class DetectKeywords(AlgorithmOptions, GraphKeywords, total=False):
    pass


def detect(data: Any, algorithm: str = "msc", *, levels: bool = True, **options: Unpack[DetectKeywords]) -> Result:
    """Find the communities of a graph in memory.

    `data` is a file's path, a DataFrame, a networkx or igraph graph, a SciPy sparse matrix, an array of edges, or
    (source, target[, weight]) tuples. `options` are the algorithm's, and those of `Database.load` on how to read.
    `levels=False` leaves out the communities of communities.

    `embedding` adds links to each node's `top_k` nearest neighbours, which get `embedding_share` of all the weight. It
    is a DataFrame indexed by node, a mapping, a file with a node in each row, or the name of a node attribute.
    `min_similarity` and `metric` are as for `Database.analysis`.

    `partition_by` names the node attribute that holds a tenant, or several. Each tenant gets the communities that it
    would get alone, and links between tenants are left out.

    >>> import networkx as nx
    >>> gdc.detect(nx.karate_club_graph(), "cbcd", min_degree=5, k=2).communities["size"].tolist()
    [18, 16]
    """
    clock = Stopwatch()
    reading = {name: value for name, value in options.items() if name in GraphKeywords.__annotations__}
    method = checked_method(algorithm, {name: value for name, value in options.items() if name not in reading})
    if reading.get("negative") == "repel":
        method.check_repels()
    with clock.stage("read"):
        source = read_source(data, reading)
    with clock.stage("detect"):
        given = source.partitioned(method)
        communities = _numbered(run_partitions(method, given, levels=levels, strict=True))
    result = Result(source, communities, method, community_names(method, given, communities.cover.primary()))
    warn_if_it_means_little(result)
    result.seconds = clock.seconds()
    return result


def _numbered(found: Found) -> Communities:
    """With the ids that a first `detect` in a database gives: level 0 from the largest, and then level after level."""
    cover, count = found.cover, found.cover.limit
    ids = cover.size_ranks() if len(found.own_levels) > 1 else np.arange(count)
    lines = filled(np.column_stack([ids, ancestry_of(found.levels, count, count)]))[np.argsort(ids)]
    return Communities(cover.relabelled(ids), lines[:, 0], lines[:, 1:])


def compare(
    data: Any, truth: Any = None, *, level: Level = 0, k: int | None = None, **reading: Unpack[GraphKeywords]
) -> pd.DataFrame:
    """Run all the algorithms but `spread` on a graph in memory, and score them side by side at `level`.

    `k`, the number of communities, goes to those that take it.

    >>> import networkx as nx
    >>> gdc.compare(nx.karate_club_graph(), truth="club")["algorithm"].tolist()
    ['msc', 'cbcd', 'bncsa', 'expansion', 'leiden', 'components']
    """
    if isinstance(truth, str | os.PathLike):
        with read_apart("node,community"):
            truth = memberships_or_property(truth)
    return compare_on(read_source(data, reading), truth, {}, level, k)
