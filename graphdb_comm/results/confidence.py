"""Confidence: how firmly nodes stay together when some of the links are left out."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.ordering import numbered
from graphdb_comm.errors import InputError
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.runtime.progress import task

KEPT_SHARE = 0.8  # of the links, in each run
MOST_RUNS = 1_000


def check_confidence(runs: Any, by: Any) -> None:
    if not isinstance(runs, Integral) or isinstance(runs, bool) or not 1 <= int(runs) <= MOST_RUNS:
        raise InputError(f"runs cannot be {runs!r}. Give a whole number from 1 to {MOST_RUNS:,}.")
    if by not in ("node", "community"):
        raise InputError(f"Confidence is by node or by community, not by {by!r}.")


def confidence_of(source: SourceGraph, method: Method, primary: np.ndarray, runs: int) -> np.ndarray:
    """For each node in a community, the mean Jaccard index of that one and its primary community in a run.

    Each run is taken at the level that fits best. A node that a run leaves with no link is alone in it.
    """
    method = replace(method, options={name: it for name, it in method.options.items() if name != "start_level"})
    source = replace(source, node_property=cache(source.node_property))
    rng, placed, tenants = np.random.default_rng(0), np.flatnonzero(primary >= 0), source.tenant_numbers()
    total = np.zeros(len(placed))
    with task("Running again on parts of the links", runs) as progress:
        for _ in range(runs if len(placed) else 0):
            graph, negative = _thinned(source.graph, rng), source.negative and _thinned(source.negative, rng)
            cover, levels = replace(source, graph=graph, negative=negative).run(method)
            found = (levels.ancestors(cover.primary()[placed], level) for level in range(levels.top + 1))
            fits = np.array([_jaccard(primary[placed], labels) for labels in found])
            homes = np.zeros(len(placed), np.int64) if tenants is None else tenants[placed]
            best = np.argmax([np.bincount(homes, fit) for fit in fits], axis=0)
            total += fits[best[homes], np.arange(len(placed))]
            progress.advance()
    return np.round(total / runs, 4)


def by_community(by_node: pd.DataFrame, communities: pd.DataFrame) -> pd.DataFrame:
    """The mean of the nodes whose primary community it is."""
    means = by_node.groupby("community")["confidence"].mean().round(4)
    return communities[["community", "size"]].assign(confidence=communities["community"].map(means))


def _thinned(graph: Graph, rng: np.random.Generator) -> Graph:
    is_kept = rng.random(graph.edge_count) < KEPT_SHARE
    return build_graph(graph.node_count, *(column[is_kept] for column in graph.links()))


def _jaccard(own: np.ndarray, found: np.ndarray) -> np.ndarray:
    found = np.where(found >= 0, found, found.max() + 1 + np.arange(len(found)))
    both = numbered(own.astype(np.int64) * (found.max() + 1) + found)[1]
    common, sizes = np.bincount(both)[both], np.bincount(own)[own] + np.bincount(found)[found]
    return common / (sizes - common)
