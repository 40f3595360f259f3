"""How many nodes `spread` labels right from a few known ones, and what many labels cost it."""

from __future__ import annotations

import logging
import random
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import igraph
import numpy as np
import pandas as pd

import graphdb_comm as gdc
from benchmarks.generator import generate
from benchmarks.pages import PAGE, Rows, fill, megabytes
from graphdb_comm.runtime.progress import log
from tests.shared_data import DATA

KNOWN_SHARE, DRAWS = 0.05, 3
MANY_LABELS, MANY_LINKS = 1_000, 1_000_000
TRUTHS = [
    "classic/polblogs_giant",
    "labelled/politics_uk",
    "labelled/fb100_caltech",
    "labelled/openflights.coarse",
    "real/cora",
    "labelled/citeseer",
    "labelled/pubmed",
    "real/email_eu_core",
    "labelled/cora_full",
    "labelled/cora_full.coarse",
    "labelled/java_classes",
    "labelled/java_classes.coarse",
]


def draw_known(truth: pd.Series, seed: int) -> pd.Series:
    """A share of the nodes, with at least one of each label."""
    shuffled = truth.sample(frac=1, random_state=seed)
    is_spare = shuffled.duplicated()
    wanted = max(round(KNOWN_SHARE * len(truth)), truth.nunique())
    return pd.concat([shuffled[~is_spare], shuffled[is_spare]]).iloc[:wanted]


def _by_algorithm(algorithm: str, edges: pd.DataFrame, known: pd.Series) -> pd.Series:
    result = gdc.detect(edges, algorithm, known=known.to_dict(), levels=False)
    return pd.Series(result.to_dict()).map(result.communities.set_index("community")["name"])


def _by_igraph(edges: pd.DataFrame, known: pd.Series) -> pd.Series:
    network = igraph.Graph.DataFrame(edges, directed=False, use_vids=False)
    nodes = pd.Index(network.vs["name"])
    initial = pd.factorize(known.reindex(nodes))[0]
    random.seed(0)
    found = network.community_label_propagation(
        "weight" if "weight" in edges else None, initial.tolist(), (initial >= 0).tolist()
    )
    community = pd.Series(found.membership, nodes)
    return community.map(dict(zip(community[known.index], known, strict=True)))


_METHODS: dict[str, Callable[[pd.DataFrame, pd.Series], pd.Series]] = {
    "spread": partial(_by_algorithm, "spread"),
    "cbcd": partial(_by_algorithm, "cbcd"),
    "igraph": _by_igraph,
}


def accuracy(name: str) -> dict[str, float]:
    """The share of the other linked nodes that get their true label. One that gets no label counts as wrong."""
    paths = [next(DATA.glob(f"{stem}.csv*"), None) for stem in (name.removesuffix(".coarse"), f"{name}.truth")]
    if not all(paths):
        raise SystemExit(f"There is no {name}. Set GRAPHDB_COMM_DATA to the folder with the reference graphs.")
    edges, table = (pd.read_csv(path, keep_default_na=False) for path in paths)
    edges = edges[edges["source"] != edges["target"]]
    truth = table.drop_duplicates("node").set_index("node")["community"]
    truth = truth[truth.index.isin(edges["source"]) | truth.index.isin(edges["target"])]
    shares: dict[str, list[float]] = {method: [] for method in _METHODS}
    for seed in range(DRAWS):
        known = draw_known(truth, seed)
        others = truth.drop(known.index)
        for method, labelled in _METHODS.items():
            shares[method].append((labelled(edges, known).reindex(others.index) == others).mean())
    return {method: float(np.mean(own)) for method, own in shares.items()}


def _with_many_labels() -> list[object]:
    edges, truth = generate(MANY_LINKS)
    known = draw_known(truth.drop_duplicates("node").set_index("node")["community"], 0) % MANY_LABELS
    gdc.detect([(1, 2), (2, 3)], "spread", known={1: "a"})  # loads the kernels
    started = time.process_time()
    gdc.detect(edges, "spread", known=known.to_dict())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return [f"{known.nunique():,}", f"{time.process_time() - started:.1f} s", megabytes(peak)]


def many_labels() -> Rows:
    yield ["labels", "CPU time", "peak memory"]
    with ProcessPoolExecutor(1, get_context("spawn")) as apart:  # so that the peak is its own
        yield apart.submit(_with_many_labels).result()


def known_labels() -> Rows:
    shares = pd.DataFrame({name.split("/")[1]: accuracy(name) for name in TRUTHS}).T
    yield ["", "`spread`", "`cbcd` with `known`", "igraph's label propagation"]
    yield from (list(row) for row in shares.itertuples())
    yield ["**mean**", *shares.mean()]


if __name__ == "__main__":
    log.setLevel(logging.ERROR)
    fill(PAGE, {"many_labels": many_labels(), "known_labels": known_labels()})
