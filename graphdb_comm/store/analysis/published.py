"""Reading back what an analysis has published, for when it has no model to load."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np

from graphdb_comm.core.snapshot import Snapshot
from graphdb_comm.model.recovering import Published, Summary
from graphdb_comm.store.analysis.publishers.summaries import read_summaries
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.decoding import hashable
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.threads import in_parallel
from graphdb_comm.store.upgrades.fingerprints import upgraded_published

_NODES_AT_ONCE = 10_000


def read_published(scope: Scope, state: AnalysisState, snapshot: Snapshot, strength: np.ndarray) -> Published:
    nodes, count = snapshot.nodes, len(strength)
    if "all" not in state.published:  # each node looks for its further communities again
        is_placed = (nodes.holds >= 0) & (nodes.holds < state.totals.next_id)
        return Published(
            is_placed.astype(int), nodes.holds[is_placed], np.full(is_placed.sum(), -1.0), 0 * strength, {}, {}
        )

    summaries = {
        row[0]: Summary._make([*row[:9], hashable(row[9]) if "known" in state.options else None])
        for row in _summaries(scope)
    }
    text, ancestors = scope.statement("stored/on_nodes"), {}
    ids: list[list[int]] = [[]] * count
    scores: list[list[float]] = [[]] * count

    def read(at: int) -> tuple[int, list[list[Any]]]:
        return at, scope.connection.read(text, page={"ids": nodes.element_ids[at : at + _NODES_AT_ONCE].tolist()})[0]

    for at, rows in in_parallel(read, range(0, count, _NODES_AT_ONCE)):
        for row, own, its_scores, line in rows:
            is_whole = (
                _is_list(own, int) and _is_list(its_scores, float) and len(set(own)) == len(its_scores) == len(own)
            )
            if is_whole and min(own) >= 0 and max(own) < state.totals.next_id:
                ids[at + row], scores[at + row] = own, its_scores
                if state.levels and _is_list(line, int):
                    ancestors[line[0]] = line[1:]

    published = Published(
        np.fromiter(map(len, ids), np.int64, count),
        np.fromiter(chain.from_iterable(ids), np.int64),
        np.fromiter(chain.from_iterable(scores), np.float64),
        np.zeros(count),
        ancestors,
        summaries,
    )
    return upgraded_published(published, scope, state, snapshot, strength)


def _summaries(scope: Scope) -> list[list[Any]]:
    """Those that still have their numbers."""
    rows = chain.from_iterable(read_summaries(scope).values())
    return [row for row in rows if type(row[0]) is type(row[1]) is int and type(row[2]) is type(row[3]) is float]


def _is_list(value: Any, kind: type) -> bool:
    """A list in Neo4j holds one type, so its first item speaks for all."""
    return type(value) is list and len(value) > 0 and type(value[0]) is kind
