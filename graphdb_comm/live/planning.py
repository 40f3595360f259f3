"""How each algorithm follows a change."""

from __future__ import annotations

from pkgutil import resolve_name

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.levels import Levels
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.levels.parents import read_ahead
from graphdb_comm.live.link_changes import LinkChanges, find_link_changes
from graphdb_comm.live.plan import Outcome, Plan, make_plan
from graphdb_comm.live.wear import with_newcomers


def plan_run(current: ChangedGraph, method: Method, *, strict: bool, levels: bool, is_comparable: bool) -> Plan:
    """A full run, under the old ids where they match. If `is_comparable`, the nodes' fingerprints tell what changed."""
    change = find_link_changes(current) if is_comparable else None
    return make_plan(current, change, _run(current, method, strict, levels))


def plan_update(current: ChangedGraph, method: Method, *, levels: bool) -> Plan:
    """Follow what has changed. On a region, this raises one of `read_more` until it has seen enough."""
    change = find_link_changes(current)
    read_ahead(current, change)
    outcome = _updated(current, change, method) or _run(current, method, False, levels)
    change = with_newcomers(current, change, outcome.cover)
    return make_plan(current, change, outcome if levels else outcome._replace(levels=Levels()))


def _updated(current: ChangedGraph, change: LinkChanges, method: Method) -> Outcome | None:
    """None where a full run is due."""
    if change.is_empty:
        return Outcome(current.old, current.summaries.churn, current.totals.changed_links)
    if method.record.update is None:
        return _rerun_touched_components(current, change, method)
    cover = resolve_name(method.record.update)(current, change, method)
    if cover is None:
        return None
    churn = current.summaries.churn + with_newcomers(current, change, cover).added_churn
    return Outcome(cover, churn, current.totals.changed_links + change.changed_links)


def _run(current: ChangedGraph, method: Method, strict: bool, levels: bool) -> Outcome:
    current.require_everything()
    current.release_links()
    nodes, first = current.snapshot.nodes, len(current.ids)
    cover, built = method.run_with_levels(current.graph, nodes.names, nodes.extra, strict=strict, levels=levels)
    cover = Cover(cover.offsets, cover.communities + np.int32(first))
    parents = (*(np.pad(parent, (first, 0), constant_values=-1) for parent in built.parents[:1]), *built.parents[1:])
    labels = method.community_names(cover, nodes.names, nodes.extra)
    return Outcome(cover, np.zeros(first), 0, labels, built._replace(parents=parents))


def _rerun_touched_components(current: ChangedGraph, change: LinkChanges, method: Method) -> Outcome:
    """A new run, of which only the components that hold a change take their communities."""
    fresh, old = _run(current, method, False, False).cover, change.cover
    component = components(current.graph)
    touched = np.isin(component, component[change.touched])
    taken, kept = touched[fresh.nodes], ~touched[old.nodes]
    nodes = np.concatenate([fresh.nodes[taken], old.nodes[kept]])
    cover = cover_from_pairs(len(component), nodes, np.concatenate([fresh.communities[taken], old.communities[kept]]))
    return Outcome(cover, np.zeros(len(current.ids)), 0)
