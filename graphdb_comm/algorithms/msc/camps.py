"""Camps: large groups that calibration leaves in parts, because parts that large are linked little above chance.

What gives a part away is where its outside links go: mostly to one other part, and not evenly over the graph.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from graphdb_comm.algorithms.calibration.absorb import UNSTABLE_SHARE
from graphdb_comm.algorithms.msc.coarsening import merged_to
from graphdb_comm.algorithms.msc.pairing import Pairs, closest_pairs
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE, positions_in, sum_by

# Of the graph's volume, in the camp and outside it. In a smaller pair, Absorb's chance term keeps no parts apart, and
# with a smaller rest, the parts have nowhere else to link to.
LEAST_CAMP_SHARE = 0.1
LEAST_CONTRAST = 2.0  # how many times denser a part's links to its partner are than those to all the rest
# A round reads the whole graph. Around a hub, each merge can make just the next small community a part, with no end.
MOST_ROUNDS = 32


def join_camps(graph: Graph, cover: Cover, *, resolution: float = 1.0, eligible: np.ndarray | None = None) -> Cover:
    """Merge the parts of camps on a whole graph. Numbers, connectedness and `eligible` are as for `coarsen`."""
    limit = cover.limit
    if limit < 3 or not _may_be_parts(graph, cover, limit, resolution).any():  # two parts need a rest beside them
        return cover
    return merged_to(1, graph, cover, resolution, eligible, partial(_camp_pairs, resolution), MOST_ROUNDS)


def _may_be_parts(graph: Graph, cover: Cover, limit: int, resolution: float) -> np.ndarray:
    """Which communities are worth reading: the large ones, and those that have enough of their weight toward these."""
    per_community = 1 / np.maximum(cover.counts, 1)
    volume = cover.volumes(graph.strength * per_community, limit)
    is_large = 2 * volume >= (LEAST_CAMP_SHARE - 2 * TOLERANCE) * graph.volume
    if not is_large.any():
        return is_large
    members = cover.nodes[is_large[cover.communities]]
    members = members[np.diff(members, prepend=-1) > 0]
    if graph.degree[members].sum() > graph.edge_count:
        return volume > 0  # reading all costs about as much
    links = positions_in(graph.offsets[members], graph.degree[members])
    toward = cover.volumes(
        sum_by(graph.neighbours[links], graph.weights[links], graph.node_count) * per_community, limit
    )
    # A part's volume is its weight inside, that toward its partner, and the smaller one that goes elsewhere.
    return is_large | (toward * (2 + 1 / (UNSTABLE_SHARE * resolution**2)) > volume / 1.01)


def _camp_pairs(resolution: float, graph: Graph, cover: Cover, eligible: np.ndarray) -> Pairs:
    eligible = eligible & _may_be_parts(graph, cover, len(eligible), resolution)
    pairs = closest_pairs(graph, cover, eligible, per_volume=False)
    between, inside, volume = (values / graph.volume for values in (pairs.between, pairs.inside, pairs.volume))
    elsewhere = np.maximum(volume - inside - between, 0)
    camp = volume + volume[pairs.partner]
    slack = TOLERANCE * volume
    is_part = (
        pairs.touches
        & (np.minimum(camp, 1 - camp) >= LEAST_CAMP_SHARE - TOLERANCE)
        & (between >= UNSTABLE_SHARE * resolution**2 * inside - slack)
        & (between > elsewhere + slack)
        & (between > resolution * volume * volume[pairs.partner] + slack)
        & (between * (1 - camp) > LEAST_CONTRAST * elsewhere * volume[pairs.partner] + slack)
    )
    return pairs._replace(partner=np.where(is_part, pairs.partner, -1))
