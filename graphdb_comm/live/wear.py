"""Wear: how much of a community has changed since it was built."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.limits import whole_sizes
from graphdb_comm.live.link_changes import LinkChanges

WORN = 0.5  # churn, as a share of the volume, at which a community is released and built again
DUE = 0.25  # the share at which one is read, to choose its parent and to be divided if it has come apart


def with_newcomers(current: ChangedGraph, change: LinkChanges, cover: Cover) -> LinkChanges:
    """Add to each old community's churn the links of the new nodes that `cover` puts in it.

    Otherwise a community that grows node by node would gain volume about twice as fast as churn, and never be worn.
    """
    count, is_new = len(current.ids), current.old.counts == 0
    brought = cover.volumes(current.graph.strength * is_new, count)[:count]
    return change._replace(added_churn=change.added_churn + brought)


def worn_and_due(current: ChangedGraph, change: LinkChanges, cover: Cover) -> tuple[np.ndarray, np.ndarray]:
    """Flags, by old community number: which are to be built again, and which others are to be checked."""
    count, added = len(current.ids), with_newcomers(current, change, cover).added_churn
    volume = current.volumes(cover)[:count]
    churned = (added > 0) & (whole_sizes(current, cover)[:count] > 0) & (volume > 0)
    per_volume = (1 + TOLERANCE) / np.where(churned, volume, np.inf)
    wear = (current.summaries.churn + added) * per_volume
    worn = wear >= WORN
    return worn, ~worn & (wear >= DUE) & (current.summaries.churn * per_volume < DUE)
