"""Which members of each community are its best connected."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.edge_list import inverse
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.inner_links import InnerLinks
from graphdb_comm.core.kernels import offsets_of, sum_by


def member_ranks(graph: Graph, cover: Cover, links: InnerLinks) -> np.ndarray:
    """Each membership's place in its community, from 0: by the weight of its links inside, then of all its links."""
    weights, count = graph.weights[links.position], len(cover.communities)
    inside = sum_by(links.near, weights, count) + sum_by(links.far, weights, count)
    order = np.lexsort((-graph.strength[cover.nodes], -inside, cover.communities))
    return inverse(order) - offsets_of(cover.sizes())[cover.communities]
