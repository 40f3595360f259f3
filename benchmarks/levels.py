"""Regenerate the tables on levels in RESULTS.md: `python -m benchmarks.levels`.

The graphs come from the folder that GRAPHDB_COMM_DATA names. Nothing is timed, and all that is random is seeded.
"""

from __future__ import annotations

import functools
import random
from collections.abc import Callable

import numpy as np

from benchmarks.pages import Rows
from benchmarks.papers import as_cover, as_igraph, best_leiden, best_leiden_q, count, leiden, regenerate
from graphdb_comm import metrics
from graphdb_comm.algorithms import cbcd, msc
from graphdb_comm.algorithms.levels import build_levels
from graphdb_comm.algorithms.levels.choosing import level_called
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.metrics.matching import two_sided_f1
from tests.algorithms.reference import graph_and_truth, graph_of, msc_cover

# The truths of at most ten groups, with each node in one.
CAMPS = [
    *("karate", "dolphins", "polbooks", "polblogs_giant", "politics_uk", "fb100_caltech", "openflights.coarse"),
    *("cora", "citeseer", "pubmed", "cora_full.coarse"),
]
TRUTHS = [
    *CAMPS,
    *("cora_full", "openflights", "java_classes.coarse", "java_classes", "football", "email_eu_core", "ego_facebook"),
    *("fb_414", "fb_698", "yeast_collins", "human_string", "amazon_top5000_sub"),
]


@functools.cache
def own_levels(name: str) -> list[Cover]:
    cover = msc_cover(name)
    levels = build_levels(graph_of(name), cover)
    return [levels.cover_at(cover, level) for level in range(levels.top + 1)]


def auto_level(name: str) -> int:
    graph, cover = graph_of(name), msc_cover(name)
    return level_called("auto", graph, cover, build_levels(graph, cover))


def louvain_levels(graph: Graph) -> list[Cover]:
    random.seed(0)  # igraph draws from this generator
    return list(map(as_cover, as_igraph(graph).community_multilevel("weight", return_levels=True)))


def with_mean(names: list[str], row: Callable[[str], list[object]]) -> Rows:
    rows = list(map(row, names))
    yield from ([name, *cells] for name, cells in zip(names, rows, strict=True))
    yield ["**mean**", *(np.mean(cells) if isinstance(cells[0], float) else "" for cells in zip(*rows, strict=True))]


def levels_f1() -> Rows:
    yield [
        "truth",
        "level 0",
        "auto",
        "Leiden",
        "best level",
        "which",
        "Leiden, tuned",
        "Louvain",
        "Louvain's best level",
    ]

    def row(name: str) -> list[object]:
        graph, truth = graph_and_truth(name)
        score = functools.partial(two_sided_f1, truth=truth)
        own, louvain = (list(map(score, found)) for found in (own_levels(name.split(".")[0]), louvain_levels(graph)))
        peers = score(best_leiden(graph, score)), louvain[-1], max(louvain)
        unaided = own[0], own[auto_level(name.split(".")[0])], score(leiden(graph))
        return [*unaided, max(own), f"{np.argmax(own)} of 0–{len(own) - 1}" if own[1:] else "0", *peers]

    yield from with_mean(TRUTHS, row)


def levels_modularity() -> Rows:
    yield ["graph", "level 0", "best level", "`leiden`", "Leiden", "Leiden, tuned", "Louvain"]

    def row(name: str) -> list[object]:
        graph = graph_of(name)
        score = functools.partial(metrics.modularity, graph)
        own = list(map(score, own_levels(name)))
        peers = score(leiden(graph)), best_leiden_q(graph), score(louvain_levels(graph)[-1])
        return [own[0], max(own), score(Method("leiden").run(graph, np.arange(graph.node_count))), *peers]

    yield from with_mean(list(dict.fromkeys(name.split(".")[0] for name in TRUTHS)), row)


def camps() -> Rows:
    yield ["truth", "groups", "best level", "level of highest Q", "`msc` with `k`", "`cbcd`", "`cbcd` with `k`"]

    def row(name: str) -> list[object]:
        (graph, truth), own = graph_and_truth(name), own_levels(name.split(".")[0])
        score, k, plain = functools.partial(two_sided_f1, truth=truth), count(truth), graph.unweighted()
        fittest = max(own, key=functools.partial(metrics.modularity, graph))
        covers = max(own, key=score), fittest, msc.detect(graph, k=k), cbcd.detect(plain), cbcd.detect(plain, k=k)
        return [k, *map(score, covers)]

    yield from with_mean(CAMPS, row)


if __name__ == "__main__":
    regenerate([levels_f1, levels_modularity, camps])
