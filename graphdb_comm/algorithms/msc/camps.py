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
from graphdb_comm.core.kernels import TOLERANCE

# Of the graph's volume, in the camp and outside it. In a smaller pair, Absorb's chance term keeps no parts apart, and
# with a smaller rest, the parts have nowhere else to link to.
LEAST_CAMP_SHARE = 0.1
LEAST_CONTRAST = 2.0  # how many times denser a part's links to its partner are than those to all the rest


def join_camps(graph: Graph, cover: Cover, *, resolution: float = 1.0, eligible: np.ndarray | None = None) -> Cover:
    """Merge the parts of camps on a whole graph. Numbers, connectedness and `eligible` are as for `coarsen`."""
    if 2 * cover.volumes(graph.strength).max(initial=0) < LEAST_CAMP_SHARE * graph.volume * (1 - TOLERANCE):
        return cover
    return merged_to(1, graph, cover, resolution, eligible, partial(_camp_pairs, resolution))


def _camp_pairs(resolution: float, graph: Graph, cover: Cover, eligible: np.ndarray) -> Pairs:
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
