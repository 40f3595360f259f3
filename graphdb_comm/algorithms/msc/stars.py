"""Stars: the rays of one hub belong together. An addition, after the paper's remark on definition 4."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph


def join_stars(graph: Graph, cover: Cover) -> Cover:
    """Merge the communities that are one and the same hub with some of its rays. The numbering is new.

    A ray prefers its hub's smallest community, so rays spread evenly over them, and Absorb sees no link between those.
    """
    nodes, limit = cover.nodes, cover.limit
    inner = np.flatnonzero(graph.degree[nodes] > 1)
    inner = inner[np.bincount(cover.communities[inner], minlength=limit)[cover.communities[inner]] == 1]
    hubs, stars = nodes[inner], cover.communities[inner]
    host = np.arange(limit)
    host[stars] = stars[np.searchsorted(hubs, hubs)]
    is_kept = host == np.arange(limit)
    return cover if is_kept.all() else cover.merged((np.cumsum(is_kept) - 1)[host])
