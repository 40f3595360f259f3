"""How well found communities match known ones.

Both covers are over the same nodes. A node in no found community has no links, so it is left out of the truth too.
Where that leaves no truth, every score is 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover, cover_from_labels, cover_from_pairs
from graphdb_comm.core.kernels import TOLERANCE, positions_in


class _Table(NamedTuple):
    """A sparse contingency table: a row a found community, a column a true one. Sizes may be 0."""

    node_count: int
    found_sizes: np.ndarray
    true_sizes: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    shared: np.ndarray


def within_truth(found: Cover, truth: Cover) -> Cover:
    """The found communities, cut down to the nodes that the truth places. It says nothing about the others."""
    nodes = found.nodes
    placed = truth.counts[nodes] > 0
    return cover_from_pairs(len(found.counts), nodes[placed], found.communities[placed])


def onmi(found: Cover, truth: Cover) -> float:
    """The overlapping NMI of McDaid, Greene and Hurley (2011), normalised by the larger entropy."""
    table = tabulate(found, truth)
    if not len(table.shared):
        return 0.0
    total, found_sizes, true_sizes, rows, columns, both = _with_large_disjoint_pairs(table)
    found_entropy = _term(found_sizes, total) + _term(total - found_sizes, total)
    true_entropy = _term(true_sizes, total) + _term(total - true_sizes, total)

    only_found, only_true = found_sizes[rows] - both, true_sizes[columns] - both
    agreeing = _term(both, total) + _term(total - both - only_found - only_true, total)
    differing = _term(only_found, total) + _term(only_true, total)
    mutual = found_entropy[rows] + true_entropy[columns] - agreeing - differing
    # A community that resembles the complement of another says nothing about it.
    mutual[agreeing < differing * (1 - TOLERANCE)] = 0

    information = row_maxima(rows, mutual, len(found_sizes)).sum() + row_maxima(columns, mutual, len(true_sizes)).sum()
    return _normalised(information / 2, max(found_entropy.sum(), true_entropy.sum()))


def nmi(found: Cover, truth: Cover) -> float:
    """The NMI of the primary communities, normalised by the mean entropy, over the nodes that the truth places."""
    table = tabulate(cover_from_labels(within_truth(found, truth).primary()), cover_from_labels(truth.primary()))
    if not len(table.shared):
        return 0.0
    entropies = _term(table.found_sizes, table.node_count).sum() + _term(table.true_sizes, table.node_count).sum()
    return _normalised(entropies - _term(table.shared, table.node_count).sum(), entropies / 2)


def best_match_f1(found: Cover, truth: Cover) -> float:
    """The mean, over the true communities, of the F1 score of the found one that matches each best."""
    table = tabulate(found, truth)
    if not len(table.shared):
        return 0.0
    scores = 2 * table.shared / (table.found_sizes[table.rows] + table.true_sizes[table.columns])
    return float(row_maxima(table.columns, scores, len(table.true_sizes))[table.true_sizes > 0].mean())


def tabulate(found: Cover, truth: Cover) -> _Table:
    nodes, width = truth.nodes, max(truth.limit, 1)
    counts = found.counts[nodes]
    rows = found.communities[positions_in(found.offsets[nodes], counts)].astype(np.int64)
    cells, shared = np.unique(rows * width + np.repeat(truth.communities, counts), return_counts=True)
    true_sizes = np.bincount(truth.communities[counts > 0], minlength=width)
    return _Table(int(np.count_nonzero(found.counts)), found.sizes(), true_sizes, cells // width, cells % width, shared)


def _with_large_disjoint_pairs(table: _Table) -> _Table:
    """Two communities with no node in common count only if they hold half of the nodes, so one holds a quarter."""
    height, width = len(table.found_sizes), len(table.true_sizes)
    large_rows = np.flatnonzero(4 * table.found_sizes >= table.node_count)
    large_columns = np.flatnonzero(4 * table.true_sizes >= table.node_count)
    candidates = np.union1d(
        np.add.outer(large_rows * width, np.arange(width)), np.add.outer(np.arange(height) * width, large_columns)
    )
    cells = np.setdiff1d(candidates, table.rows * width + table.columns, assume_unique=True)
    return table._replace(
        rows=np.append(table.rows, cells // width),
        columns=np.append(table.columns, cells % width),
        shared=np.append(table.shared, np.zeros_like(cells)),
    )


def _term(counts: np.ndarray, total: int) -> np.ndarray:
    """Each count's part of an entropy: -p log p."""
    return counts / total * np.log(total / np.maximum(counts, 1))


def row_maxima(rows: np.ndarray, values: np.ndarray, row_count: int) -> np.ndarray:
    maxima = np.zeros(row_count)
    np.maximum.at(maxima, rows, values)
    return maxima


def _normalised(information: float, entropy: float) -> float:
    # With no entropy, both sides put all nodes together, and so agree. Rounding keeps a 0 from showing as 7e-18.
    return round(float(np.clip(information / entropy, 0, 1)), 12) if entropy > 0 else 1.0
