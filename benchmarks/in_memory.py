"""The algorithms and their peers, from arrays to arrays."""

from __future__ import annotations

import random
from collections.abc import Iterable
from functools import partial

import igraph
import numpy as np
import pandas as pd

import graphdb_comm as gdc
from benchmarks.graphs import HUGE, Dataset
from benchmarks.timing import medians, timed
from graphdb_comm import metrics
from graphdb_comm.algorithms.registry import UNGUIDED
from graphdb_comm.core.cover import cover_from_pairs
from graphdb_comm.metrics.accuracy import within_truth

RESOLUTIONS = [2.0**power for power in range(-2, 17, 2)]


def accuracy(found: pd.DataFrame, truth: pd.DataFrame) -> dict[str, float]:
    names = pd.Index(found["node"].unique())
    covers = []
    for rows in (found, truth[truth["node"].isin(names)]):
        covers.append(cover_from_pairs(len(names), names.get_indexer(rows["node"]), pd.factorize(rows["community"])[0]))
    covers[0] = within_truth(*covers)
    return {"onmi": metrics.onmi(*covers), "f1": metrics.best_match_f1(*covers)}


def best_accuracy(runs: Iterable[pd.DataFrame], truth: pd.DataFrame) -> dict[str, float]:
    """Each score at the run that suits it best."""
    return dict(pd.DataFrame([accuracy(found, truth) for found in runs]).max())


def measure(name: str, data: Dataset, repeats: int, *, is_quick: bool, is_scored: bool) -> dict[str, object]:
    """The product's time includes building its graph from the edge arrays. The peers get theirs built."""
    import networkit  # here, so that the parts on a server run without it

    random.seed(1)  # igraph draws from it
    edges = data.edges
    ends, names = pd.factorize(pd.concat([edges["source"], edges["target"]]), sort=True)
    sources, targets = ends.reshape(2, -1)
    weights = edges["weight"].to_numpy(float) if "weight" in edges else np.ones(len(edges))
    for_igraph = igraph.Graph(len(names), np.column_stack([sources, targets]))
    leiden = partial(for_igraph.community_leiden, "modularity", weights=weights.tolist(), n_iterations=2)
    coordinates = sources.astype(np.uint64), targets.astype(np.uint64)
    for_networkit = networkit.GraphFromCoo((weights, coordinates), n=len(names), weighted=True)

    algorithms = ["msc", "leiden"] if is_quick else [name for name in UNGUIDED if name != "components"]
    work = {algorithm: partial(gdc.detect, edges, algorithm) for algorithm in algorithms}
    for algorithm in work:
        gdc.detect(edges[:1000], algorithm)  # loads its kernels
    peers = {"igraph": leiden, "plm": lambda: networkit.community.PLM(for_networkit).run()}
    trials = {method: partial(timed, run) for method, run in (work | peers).items()}
    seconds = medians(trials, 1 if name in HUGE else repeats, warm_ups=0)
    scores = {}
    if data.truth is not None and is_scored:

        def leiden_at(resolution: float) -> pd.DataFrame:
            return pd.DataFrame({"node": names, "community": leiden(resolution=resolution).membership})

        found = {method: run().memberships for method, run in work.items()} | {"igraph": leiden_at(1)}
        scores = {method: accuracy(memberships, data.truth) for method, memberships in found.items()}
        result = work["msc"]()
        scores["best level"] = best_accuracy((result.at(at).memberships for at in result.levels["level"]), data.truth)
        scores["igraph, tuned"] = best_accuracy(map(leiden_at, RESOLUTIONS), data.truth)
    return {"edges": len(edges), "nodes": len(names), "seconds": seconds, "accuracy": scores}
