"""Regenerate the tables on the algorithms in RESULTS.md: `python -m benchmarks.papers`.

The graphs come from the folder that GRAPHDB_COMM_DATA names. Nothing is timed, and all that is random is seeded.
"""

from __future__ import annotations

import functools
import logging
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

import igraph
import numpy as np

from benchmarks.pages import PAGE, Rows, fill
from graphdb_comm import metrics
from graphdb_comm.algorithms import bncsa, cbcd, expansion, msc
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.graph import Graph
from graphdb_comm.runtime.progress import log
from tests.shared_data import DATA, data_graph, data_truth

REPRODUCED_WITHIN = 0.02  # of Q
RESOLUTIONS = [2.0**power for power in range(-6, 15)]

REAL_WITH_TRUTH = [
    "classic/karate",
    "classic/dolphins",
    "classic/football",
    "classic/polbooks",
    "classic/polblogs_giant",
    "temporal/primary_school",
    "temporal/high_school_2012",
    "real/email_eu_core",
]
# Graph, min_degree, k and Q. The paper counts each link of jazz, email and celegans twice: its thresholds are halved.
CBCD_PAPER = [
    ("karate", 5, 2, 0.37),
    ("dolphins", 6, 4, 0.52),
    ("polbooks", 12, 2, 0.457),
    ("polbooks", 12, 3, 0.501),
    ("jazz", 60, 3, 0.43),
    ("football", 11, 9, 0.58),
    ("polblogs_giant", 186, 2, 0.43),
    ("email", 35, 8, 0.53),
    ("netscience_giant", 6, 12, 0.81),
    ("celegans", 20, 9, 0.36),
    ("usair97", 70, 6, 0.28),
]
CBCD_PAPER_KNOWN = 0.60
DRAWS = 21
BNCSA_PAPER = {
    "karate": "level with Girvan–Newman",
    "lesmis": "level with Girvan–Newman",
    "polbooks": "level with Girvan–Newman",
    "netscience": "above Girvan–Newman",
    "dolphins": "",
    "football": "",
}
EXPANSION_PAPER = {"karate": ["9", "10"], "dolphins": ["Beak", "PL", "TSN83"]}


class Dataset(NamedTuple):
    path: str
    names: np.ndarray
    graph: Graph

    @property
    def title(self) -> str:
        return self.path.split("/")[1]

    @property
    def truth(self) -> Cover:
        return data_truth(self.path, self.names)

    def scorer(self, score: Callable[[Cover, Cover], float] = metrics.onmi) -> Callable[[Cover], float]:
        """Score over the nodes that the truth places, as `evaluate` does."""
        truth = self.truth
        return lambda cover: score(metrics.within_truth(cover, truth), truth)


@functools.cache
def dataset(path: str) -> Dataset:
    return Dataset(path, *data_graph(path))


def as_igraph(graph: Graph) -> igraph.Graph:
    sources = np.repeat(np.arange(graph.node_count), graph.degree)
    once = sources < graph.neighbours
    links = np.column_stack([sources[once], graph.neighbours[once]]).tolist()
    return igraph.Graph(graph.node_count, links, edge_attrs={"weight": graph.weights[once].tolist()})


def as_cover(clustering: igraph.VertexClustering) -> Cover:
    return cover_from_labels(np.array(clustering.membership))


def leiden(graph: Graph) -> Cover:
    """As it comes: resolution 1 and two iterations."""
    return next(_leiden_runs(graph, [1]))


def best_leiden(graph: Graph, score: Callable[[Cover], float]) -> Cover:
    """At the resolution that scores best."""
    return max(_leiden_runs(graph, RESOLUTIONS), key=score)


def best_leiden_q(graph: Graph) -> float:
    """The highest of ten runs of twenty iterations."""
    return max(metrics.modularity(graph, cover) for cover in _leiden_runs(graph, [1] * 10, iterations=20))


def _leiden_runs(graph: Graph, resolutions: list[float], iterations: int = 2) -> Iterator[Cover]:
    peer = as_igraph(graph)
    for run, resolution in enumerate(resolutions):
        random.seed(resolutions[:run].count(resolution))  # igraph draws from this generator
        yield as_cover(peer.community_leiden("modularity", "weight", resolution, n_iterations=iterations))


def count(cover: Cover) -> int:
    return int(np.count_nonzero(cover.sizes()))


def drawn_members(truth: np.ndarray, seed: int) -> np.ndarray:
    """The true labels of three random members of each group, and -1 for the rest."""
    rng, known = np.random.default_rng(seed), np.full_like(truth, -1)
    for group in np.unique(truth):
        known[rng.choice(np.flatnonzero(truth == group), 3, replace=False)] = group
    return known


def verdict(reproduced: bool) -> str:
    return "yes" if reproduced else "**no**"


def side_by_side() -> Rows:
    yield ["graph", "score", "MSC", "CBCD", "BNCSA", "expansion", "Leiden", "Leiden, tuned"]
    cases = [(path, "ONMI", metrics.onmi) for path in [*REAL_WITH_TRUTH, "lfr/n5000_g50", "lfr/n100000_g10"]]
    for path, name, measure in [*cases, ("real/com_dblp", "F1", metrics.best_match_f1)]:
        data = dataset(path)
        graph, plain, score = data.graph, data.graph.unweighted(), data.scorer(measure)
        own = msc.detect(graph), cbcd.detect(plain), bncsa.detect(plain), expansion.detect(graph)
        covers = *own, leiden(graph), best_leiden(graph, score)
        yield [data.title, name, *(f"{score(cover):.2f} ({count(cover):,})" for cover in covers)]


def msc_lfr() -> Rows:
    yield ["graph", "true communities", "found", "ONMI", "Leiden", "Leiden, tuned"]
    names = [f"n{nodes}_g{overlap}" for nodes in (1000, 5000) for overlap in range(0, 60, 10)]
    for name in [*names, "n5000_g20_mu30", "n5000_g20_om4", "n100000_g10"]:
        data = dataset(f"lfr/{name}")
        cover, score = msc.detect(data.graph), data.scorer()
        covers = cover, leiden(data.graph), best_leiden(data.graph, score)
        yield [name, count(data.truth), count(cover), *map(score, covers)]


def msc_real() -> Rows:
    yield ["graph", "EQ", 'EQ, `k="auto"`', "ONMI", "true `k`", "ONMI with it", "Leiden's ONMI", "Leiden's, tuned"]
    for data in map(dataset, REAL_WITH_TRUTH):
        graph, k, score = data.graph, count(data.truth), data.scorer()
        cover = msc.detect(graph)
        fits = (metrics.overlapping_modularity(graph, found) for found in (cover, msc.detect(graph, k="auto")))
        others = msc.detect(graph, k=k), leiden(graph), best_leiden(graph, score)
        yield [data.title, *fits, score(cover), k, *map(score, others)]


def cbcd_modularity() -> Rows:
    yield ["graph", "`min_degree`, `k`", "paper's Q", "measured Q", "reproduced", "no options", "Leiden", "tuned"]

    def row(data: Dataset, options: str, paper: float, cover: Cover) -> list[object]:
        graph = data.graph.unweighted()
        measured, *others = (metrics.modularity(graph, found) for found in (cover, cbcd.detect(graph), leiden(graph)))
        outcome = verdict(measured >= paper - REPRODUCED_WITHIN)
        return [data.title, options, f"{paper:g}", measured, outcome, *others, best_leiden_q(graph)]

    for name, min_degree, k, paper in CBCD_PAPER:
        data = dataset(f"classic/{name}")
        yield row(data, f"{min_degree}, {k}", paper, cbcd.detect(data.graph.unweighted(), min_degree=min_degree, k=k))

    football = dataset("classic/football")
    truth = football.truth.primary()
    draws = [cbcd.detect(football.graph, known=drawn_members(truth, seed)) for seed in range(DRAWS)]
    draws.sort(key=lambda cover: metrics.modularity(football.graph, cover))
    yield row(football, f"3 known teams a conference, median of {DRAWS} draws", CBCD_PAPER_KNOWN, draws[DRAWS // 2])


def cbcd_camps() -> Rows:
    yield ["graph", "`min_degree`, `k`", "paper's misplaced nodes", "measured", "reproduced"]
    for name, min_degree, paper in [("karate", 5, 0), ("dolphins", 8, 1)]:
        data = dataset(f"classic/{name}")
        differing = cbcd.detect(data.graph, min_degree=min_degree, k=2).primary() != data.truth.primary()
        wrong = int(min(differing.sum(), (~differing).sum()))
        yield [name, f"{min_degree}, 2", paper, wrong, verdict(wrong <= paper)]


def bncsa_modularity() -> Rows:
    yield ["graph", "paper's claim", "`calibrate=False`", "reproduced", "default", "Girvan–Newman", "fast Newman"]
    for name, claim in BNCSA_PAPER.items():
        graph = dataset(f"classic/{name}").graph.unweighted()
        peer = as_igraph(graph)
        trees = peer.community_edge_betweenness(directed=False), peer.community_fastgreedy()
        covers = bncsa.detect(graph, calibrate=False), bncsa.detect(graph)
        plain, calibrated = (metrics.modularity(graph, cover) for cover in covers)
        divisive, greedy = (metrics.modularity(graph, as_cover(tree.as_clustering())) for tree in trees)
        holds = plain > divisive - (REPRODUCED_WITHIN if claim.startswith("level") else 0)
        yield [name, claim, plain, verdict(holds) if claim else "", calibrated, divisive, greedy]


def expansion_overlap() -> Rows:
    yield ["graph", "paper's communities", "measured", "paper's shared nodes", "measured", "reproduced"]
    for name, paper in EXPANSION_PAPER.items():
        data = dataset(f"classic/{name}")
        cover = expansion.detect(data.graph)
        shared = list(map(str, data.names[cover.counts > 1]))
        outcome = "the count only" if count(cover) == 2 and shared != paper else verdict(count(cover) == 2)
        yield [name, 2, count(cover), ", ".join(paper), ", ".join(shared), outcome]


TABLES = [side_by_side, msc_lfr, msc_real, cbcd_modularity, cbcd_camps, bncsa_modularity, expansion_overlap]


def regenerate(tables: list[Callable[[], Rows]], prefix: str = "") -> None:
    if not DATA.is_dir():
        raise SystemExit(f"There is no folder {DATA}. Set GRAPHDB_COMM_DATA to the one with the reference graphs.")
    log.setLevel(logging.ERROR)  # some graphs have more components than true groups
    fill(PAGE, {prefix + table.__name__: table() for table in tables})


if __name__ == "__main__":
    regenerate(TABLES)
