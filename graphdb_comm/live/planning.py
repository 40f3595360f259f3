"""How each algorithm follows a change."""

from __future__ import annotations

from pkgutil import resolve_name

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.link_changes import LinkChanges, find_link_changes
from graphdb_comm.live.plan import Plan, make_plan


def plan_run(current: ChangedGraph, method: Method, *, strict: bool) -> Plan:
    """A full run, under the old ids where they match."""
    return _adopt(current, method, _run(current, method, strict))


def plan_update(current: ChangedGraph, method: Method) -> Plan:
    """Follow what has changed. On a region, this raises one of `read_more` until it has seen enough."""
    change = find_link_changes(current)
    changed_links = current.totals.changed_links + change.changed_links
    if change.is_empty:
        return make_plan(current, current.old, current.old_churn, changed_links)
    if method.record.update is None:
        return _adopt(current, method, _rerun_touched_components(current, change, method))
    cover = resolve_name(method.record.update)(current, change, method)
    if cover is None:
        return plan_run(current, method, strict=False)
    return make_plan(current, cover, current.old_churn + change.added_churn, changed_links)


def _run(current: ChangedGraph, method: Method, strict: bool) -> Cover:
    current.require_everything()
    current.release_links()
    nodes = current.snapshot.nodes
    cover = method.run(current.graph, nodes.names, nodes.extra, strict=strict)
    return Cover(cover.offsets, cover.communities + np.int32(len(current.ids)))


def _adopt(current: ChangedGraph, method: Method, cover: Cover) -> Plan:
    nodes = current.snapshot.nodes
    labels = method.community_names(cover, nodes.names, nodes.extra)
    return make_plan(current, cover, np.zeros(len(current.ids)), 0, labels)


def _rerun_touched_components(current: ChangedGraph, change: LinkChanges, method: Method) -> Cover:
    """A new run, of which only the components that hold a change take their communities."""
    fresh, old = _run(current, method, strict=False), change.cover
    component = components(current.graph)
    touched = np.isin(component, component[change.touched])
    taken, kept = touched[fresh.nodes], ~touched[old.nodes]
    nodes = np.concatenate([fresh.nodes[taken], old.nodes[kept]])
    return cover_from_pairs(len(component), nodes, np.concatenate([fresh.communities[taken], old.communities[kept]]))
