"""Scores for one result, and for all the algorithms side by side."""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from graphdb_comm import metrics
from graphdb_comm.algorithms.levels import MOST_LEVELS
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.options import checked, whole
from graphdb_comm.algorithms.registry import ALGORITHMS, UNGUIDED, listed
from graphdb_comm.core.ancestry import ancestry_of
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.names import NameIndex
from graphdb_comm.errors import InputError
from graphdb_comm.files.keywords import read_options
from graphdb_comm.files.known import memberships_or_property
from graphdb_comm.files.options import ReadKeywords
from graphdb_comm.metrics.hierarchy import level_modularities
from graphdb_comm.results.communities import LEVEL_NAMES, Communities, Level, checked_level
from graphdb_comm.results.judging import Judge
from graphdb_comm.results.result import Result
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.runtime.progress import log

if TYPE_CHECKING:
    from graphdb_comm.analysis import Analysis


def evaluate(
    result: Result | Analysis, truth: Any = None, *, level: Level | None = None, **reading: Unpack[ReadKeywords]
) -> dict[str, float]:
    """Score a result, or what an analysis has stored: modularity, eq, conductance (the mean) and coverage.

    With a `truth`, also onmi, nmi and f1 over the linked nodes that it places, and their number as truth_nodes. It is
    a `node,community` file or DataFrame, a mapping, a list of sets, the name of a node property, or another Result or
    Analysis. `reading` says how to read a file, as for `Database.load`. `level` is by default the result's own.

    >>> gdc.evaluate(gdc.detect([(1, 2), (3, 4)]), {1: "x", 2: "x", 3: "y", 4: "y"})["onmi"]
    1.0
    """
    read_options(reading)  # refuses a misspelt keyword even where no file is read
    if not isinstance(result, Result):
        if not callable(getattr(result, "result", None)):
            raise InputError(f"evaluate takes a Result or an Analysis, not a {type(result).__name__}.")
        result = result.result()
    result = result if level is None else result.at(level)
    source = result._source
    return _scores(source, result._cover, None if truth is None else _truth_cover(source, truth, reading))


def compare_on(
    source: SourceGraph, truth: Any, reading: Mapping[str, Any], level: Level, k: int | None
) -> pd.DataFrame:
    """An algorithm with fewer levels is scored at its highest. Those that take `k` get it."""
    if level not in LEVEL_NAMES:
        checked_level(level, MOST_LEVELS - 1)
    known = None if truth is None else _truth_cover(source, truth, reading)
    if count := checked("compare", {"k": whole("")}, {"k": k}):
        log.info("%s take k. The others run without it.", listed(lambda it: "k" in it.options))
    if source.graph.is_weighted:
        log.info("%s ignore the weights. All are scored with them.", listed(lambda it: not it.uses_weights))
    if source.negative:
        log.info(
            "%s cannot repel, and see only the positive links.", listed(lambda it: not it.repels and not it.needs_known)
        )
    rows = []
    for algorithm in UNGUIDED:
        method = Method(algorithm, count if "k" in ALGORITHMS[algorithm].options else {})
        method.warm_up()  # so that the time is not that of compiling
        started = time.perf_counter()
        cover, levels = source.run(method, levels=level != 0)
        bottom = Communities(cover, np.arange(cover.limit), ancestry_of(levels, cover.limit, cover.limit))
        if isinstance(level, str):
            judge = Judge(source, bottom)
            at, cover = judge.usual_level(level), bottom.at(judge.level_of_each(level)).cover
        else:
            cover = bottom.at(at := min(level, levels.top)).cover
        row = {
            "algorithm": algorithm,
            "communities": cover.limit,
            "largest_community": int(cover.sizes().max(initial=0)),
            "overlapping_nodes": int((cover.counts > 1).sum()),
            "seconds": round(time.perf_counter() - started, 3),
        }
        rows.append(row | _scores(source, cover, known) | ({"level": at} if level else {}))
    return pd.DataFrame(rows)


def _scores(source: SourceGraph, cover: Cover, truth: Cover | None) -> dict[str, float]:
    quality, negative = metrics.quality(source.graph, cover), source.negative
    scores = {
        "modularity": level_modularities(source.graph, cover, Levels(), negative)[0]
        if negative
        else quality.modularity,
        "eq": quality.eq,
        "conductance": quality.conductance.mean() if cover.limit else 0.0,
        "coverage": quality.coverage,
    }
    scores = {name: float(value) for name, value in scores.items()}
    if truth is not None:
        found = metrics.within_truth(cover, truth)
        scores |= {
            "onmi": metrics.onmi(found, truth),
            "nmi": metrics.nmi(found, truth),
            "f1": metrics.best_match_f1(found, truth),
            "truth_nodes": int(np.count_nonzero(found.counts)),
        }
    return scores


def _truth_cover(source: SourceGraph, truth: Any, reading: Mapping[str, Any]) -> Cover:
    table = getattr(truth, "memberships", truth)  # a Result's attribute, and an Analysis's method
    given = memberships_or_property(table() if callable(table) else table, **reading)
    if isinstance(given, str):
        values = source.node_property(given)
        if values is None:
            raise InputError(f"There is no file or node property {given!r}. Name a node,community file or a property.")
        listed = ([] if value is None else value if isinstance(value, list) else [value] for value in values)
        pairs = [(node, label) for node, labels in enumerate(listed) for label in labels]
    else:
        index = NameIndex(source.names)
        pairs = [(node, label) for name, label in given if (node := index.find(name)) >= 0]
        if not pairs:
            raise InputError("No node of the truth is in the graph. Check that both name their nodes by the same key.")
        if len(pairs) < len(given):
            log.warning("%d of the truth's rows name no node of the graph, and are left out.", len(given) - len(pairs))
    numbers: dict[Any, int] = {}
    numbered = [(node, numbers.setdefault(label, len(numbers))) for node, label in dict.fromkeys(pairs)]
    cover = cover_from_pairs(len(source.names), *np.array(numbered, np.int64).reshape(-1, 2).T)
    counts = cover.counts[source.graph.degree > 0]
    if not counts.all():
        share = f"{np.count_nonzero(counts):,} of the {len(counts):,}"
        log.info("The truth places %s linked nodes. Only those count for onmi, nmi and f1.", share)
    return cover
