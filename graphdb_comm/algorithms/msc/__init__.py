"""MSC: stable communities, built around the links that both ends lean to (Yang, Zhang and Yang 2014).

Departures from the paper:
- A common neighbour joins a basic community only if it leans to one of the link's ends, or nowhere. Otherwise one weak
  triangle would drag an outsider in.
- A basic community merges into a single host, which must hold half of it beyond chance. The paper's eq. 7 alone makes
  the graph one community.
- Calibrating, dividing, joining and both options are additions. The paper does not check its result for stability.
"""

from __future__ import annotations

from typing import Literal

import numpy as np

from graphdb_comm.algorithms.calibration import calibrate, recalibrate, split_disconnected
from graphdb_comm.algorithms.dividing import divide
from graphdb_comm.algorithms.msc.basics import basic_communities
from graphdb_comm.algorithms.msc.camps import LEAST_CAMP_SHARE, join_camps
from graphdb_comm.algorithms.msc.coarsening import coarsen, divide_to, with_count
from graphdb_comm.algorithms.msc.leaning import leaning_of
from graphdb_comm.algorithms.msc.marking import marked_links
from graphdb_comm.algorithms.msc.merging import lean_along_marks, merge_basics
from graphdb_comm.algorithms.msc.stars import join_stars
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph

__all__ = ["LEAST_CAMP_SHARE", "build", "calibrated", "coarsen", "detect", "divide_to", "join_camps"]


def detect(graph: Graph, *, resolution: float = 1.0, k: int | Literal["auto"] | None = None) -> Cover:
    """Overlapping, connected communities that hold every linked node.

    A higher `resolution` gives smaller ones. `k` merges or divides them until there are that many, not counting those
    in components with under 1% of the linked nodes; `"auto"` merges up to the highest EQ.
    """
    cover = calibrated(graph, resolution)
    if k is not None:
        return with_count(k, graph, cover, resolution)
    joined = join_camps(graph, cover, resolution=resolution)
    return cover if joined is cover else split_disconnected(graph, joined)


def calibrated(graph: Graph, resolution: float = 1.0) -> Cover:
    """The stable communities, before any are merged into camps or down to k."""
    cover = calibrate(graph, build(graph, graph.degree > 0, graph.volume), resolution=resolution)
    divided = divide(graph, cover, resolution=resolution)
    return join_stars(graph, cover if divided is cover else recalibrate(graph, divided, cover, resolution))


def build(graph: Graph, active: np.ndarray, total_volume: float) -> Cover:
    """The uncalibrated communities that grow from the active nodes' marked links. It reads their neighbours' rows."""
    leaning = leaning_of(graph)
    nodes, positions = marked_links(graph, leaning, active)
    lean_along_marks(graph, leaning, nodes, positions)  # basics do not read `along`, which this changes
    others = graph.neighbours[positions]
    del positions
    return merge_basics(graph, leaning.along, basic_communities(graph, leaning, nodes, others), total_volume)
