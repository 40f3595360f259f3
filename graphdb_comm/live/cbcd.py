"""Keeping CBCD's communities current."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms import cbcd
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.limits import SizeRules, whole_sizes
from graphdb_comm.live.link_changes import LinkChanges

RERUN_SHARE = 0.25  # of the links, changed since the last full run


def update(current: ChangedGraph, change: LinkChanges, method: Method) -> Cover | None:
    """The new cover, or None where a full run is due."""
    nodes, totals = current.snapshot.nodes, current.totals
    fixed = method.known_labels(nodes.names, nodes.extra)[0] >= 0
    # Only a full run ties a label to a community, so a known member that is new calls for one.
    known_newcomer = (fixed & (change.cover.counts == 0) & (current.graph.degree > 0))[change.touched].any()
    if known_newcomer or totals.changed_links + change.changed_links >= RERUN_SHARE * totals.link_ends / 2:
        return None
    graph, limits = current.graph.unweighted(), SizeRules(current, change.touched, method.options.get("max_size"))

    def move(cover: Cover, nodes: np.ndarray, may_move: np.ndarray) -> Cover:
        sizes, stays = whole_sizes(current, cover), fixed | ~may_move
        return cover_from_labels(
            cbcd.update(graph, cover.primary(), sizes, stays, nodes, current.loaded, current.wanted)
        )

    cover = limits.moved(change.cover, change.touched, move)
    # A node's score depends on its neighbours' communities.
    current.wanted[graph.neighbours_of(np.flatnonzero(cover.primary() != current.old.primary()))] = True
    current.stop_if_wanting()
    return limits.cut_to_fit(cover)
