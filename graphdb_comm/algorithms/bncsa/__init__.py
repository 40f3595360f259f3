"""BNCSA: grow the tightest neighbourhood into a community, set it aside, and repeat (Luo and others 2019)."""

from __future__ import annotations

from graphdb_comm.algorithms import calibration
from graphdb_comm.algorithms.bncsa.growth import grow_all
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.graph import Graph


def detect(graph: Graph, *, threshold: float = 0.4, calibrate: bool = True) -> Cover:
    """Disjoint, connected communities that hold every linked node. `graph` is unweighted.

    A node joins a growing community once `threshold` of its links lead into it.
    """
    cover = cover_from_labels(grow_all(graph, float(threshold)))
    return calibration.calibrate(graph, cover, overlap=False) if calibrate else cover
