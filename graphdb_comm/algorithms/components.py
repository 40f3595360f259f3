"""Connected components."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration import split_disconnected
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.graph import Graph


def detect(graph: Graph) -> Cover:
    """Two nodes are in one community if a path joins them."""
    return split_disconnected(graph, cover_from_labels(np.where(graph.degree > 0, 0, -1)))
