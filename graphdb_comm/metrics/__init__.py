"""Scores of communities: against the graph that they were found in, and against known groups."""

from graphdb_comm.metrics.accuracy import best_match_f1, nmi, onmi, within_truth
from graphdb_comm.metrics.structure import Quality, conductance, coverage, modularity, overlapping_modularity, quality

__all__ = [
    "Quality",
    "best_match_f1",
    "conductance",
    "coverage",
    "modularity",
    "nmi",
    "onmi",
    "overlapping_modularity",
    "quality",
    "within_truth",
]
