"""Regenerate the tables on updates in RESULTS.md: `python -m benchmarks.growth`.

The graphs come from the folder that GRAPHDB_COMM_DATA names. Nothing is timed, and all that is random is seeded.
"""

from __future__ import annotations

import functools
import random
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.memory_store import Link, MemoryStore
from benchmarks.pages import Rows
from benchmarks.papers import as_cover, as_igraph, count, regenerate
from graphdb_comm import metrics
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.graph import Graph
from graphdb_comm.metrics.matching import two_sided_f1
from tests.algorithms.reference import graph_and_truth
from tests.shared_data import data_table

GROWN = [
    *("cora", "email_eu_core", "ego_facebook", "yeast_collins", "openflights", "java_classes", "citeseer", "pubmed"),
    *("cora_full", "fb100_caltech", "politics_uk", "human_string", "amazon_top5000_sub"),
]
STREAMS = ["enron_employees", "collegemsg", "email_eu_core_temporal", "high_school_2012"]
BATCHES = 40
MSC, LEIDEN = Method(), Method("leiden")


class Step(NamedTuple):
    graph: Graph
    levels: list[Cover]

    @property
    def best(self) -> Cover:
        return max(self.levels, key=functools.partial(metrics.modularity, self.graph))


def growth_batches(graph: Graph, seed: int = 0) -> list[list[Link]]:
    """A fifth of the links, and then the rest in equal batches. A node brings its links to those that came before."""
    rng, sources = np.random.default_rng(seed), np.repeat(np.arange(graph.node_count), graph.degree)
    once = sources < graph.neighbours
    columns, arrival = (sources[once], graph.neighbours[once], graph.weights[once]), rng.permutation(graph.node_count)
    turn = np.maximum(arrival[columns[0]], arrival[columns[1]])
    links = list(zip(*(column[np.argsort(turn, kind="stable")].tolist() for column in columns), strict=True))
    cuts = np.linspace(len(links) // 5, len(links), BATCHES + 1).astype(int)
    return [links[start:stop] for start, stop in pairwise([0, *cuts])]


def stream_batches(name: str) -> list[list[Link]]:
    """The first half of the events, and then 25 batches of 1%. A link weighs its number of events. Nodes are ranks."""
    table = data_table(f"temporal/{name}")
    ends = pd.factorize(table[["source", "target"]].to_numpy().ravel(), sort=True)[0].reshape(-1, 2)
    pairs, cuts = list(map(tuple, np.sort(ends).tolist())), [len(ends) * percent // 100 for percent in range(50, 76)]
    counted = (Counter(pairs[start:stop]) for start, stop in pairwise([0, *cuts]))
    return [[(u, v, float(events)) for (u, v), events in batch.items() if u != v] for batch in counted]


def followed(batches: list[list[Link]], method: Method = MSC) -> list[Step]:
    """A full run on the first batch, and an update for each other."""
    store = MemoryStore(1 + max(max(u, v) for batch in batches for u, v, _ in batch), batches[0], method)
    steps = [Step(store.graph, store.levels())]
    for batch in batches[1:]:
        store.apply(batch)
        steps.append(Step(store.graph, store.levels()))
    return steps


def fresh_run(graph: Graph, method: Method = MSC) -> Step:
    cover, levels = method.run_with_levels(graph, np.arange(graph.node_count))
    return Step(graph, [levels.cover_at(cover, level) for level in range(levels.top + 1)])


def leiden_steps(steps: list[Step], *, warm: bool) -> list[Cover]:
    """Leiden on each step's graph, from nothing or, if `warm`, from its last result."""
    random.seed(0)  # igraph draws from this generator
    covers, last = [], None
    for graph, _ in steps:
        found = as_igraph(graph).community_leiden("modularity", "weight", initial_membership=last, n_iterations=2)
        last = found.membership if warm else None
        covers.append(cover_from_labels(np.where(graph.degree > 0, as_cover(found).communities, -1)))
    return covers


def steadiness(covers: list[Cover], score: Callable[[Cover, Cover], float]) -> float:
    return float(np.mean([score(after, before) for before, after in pairwise(covers)]))


def beside_leiden(steps: list[Step]) -> list[float]:
    """The steadiness, as NMI, of the best level, of Leiden from nothing, and of Leiden from its last result."""
    runs = [step.best for step in steps], leiden_steps(steps, warm=False), leiden_steps(steps, warm=True)
    return [steadiness(covers, metrics.nmi) for covers in runs]


@functools.cache
def grown(name: str) -> list[Step]:
    return followed(growth_batches(graph_and_truth(name)[0]))


def growth() -> Rows:
    yield ["graph", "communities", "fresh", "F1", "fresh", "best level's modularity", "fresh"]
    for name in GROWN:
        ends, truth = (grown(name)[-1], fresh_run(grown(name)[-1].graph)), graph_and_truth(name)[1]
        counts, scores = ([count(end.levels[0]) for end in ends], [two_sided_f1(end.levels[0], truth) for end in ends])
        yield [name, *counts, *scores, *(metrics.modularity(end.graph, end.best) for end in ends)]


def growth_steadiness() -> Rows:
    yield ["graph", "level 0", "best level", "Leiden from nothing", "Leiden from its last result"]
    for name in [*GROWN, *STREAMS]:
        steps = grown(name) if name in GROWN else followed(stream_batches(name))
        yield [name, steadiness([step.levels[0] for step in steps], metrics.nmi), *beside_leiden(steps)]


def growth_of_leiden() -> Rows:
    yield ["graph", "modularity", "fresh", "steadiness"]
    for name in GROWN:
        graph = graph_and_truth(name)[0]
        covers = [step.levels[0] for step in followed(growth_batches(graph), LEIDEN)]
        scores = (metrics.modularity(graph, it) for it in (covers[-1], fresh_run(graph, LEIDEN).levels[0]))
        yield [name, *scores, steadiness(covers, metrics.nmi)]


if __name__ == "__main__":
    regenerate([growth, growth_steadiness, growth_of_leiden], prefix="amsc_")
