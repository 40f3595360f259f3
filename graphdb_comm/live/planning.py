"""How each algorithm follows a change."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms import cbcd
from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover, cover_from_labels, cover_from_pairs
from graphdb_comm.live import amsc
from graphdb_comm.live.changed_graph import Disturbance, Situation
from graphdb_comm.live.plan import Plan, make_plan

CBCD_RERUN_SHARE = 0.25  # of the links, changed since the last full run
LOCAL_ALGORITHMS = ("msc", "cbcd")


def plan_run(situation: Situation, method: Method, *, strict: bool) -> Plan:
    """A full run, under the old ids where they match."""
    return _adopt(situation, method, _run(situation, method, strict))


def plan_update(situation: Situation, method: Method) -> Plan:
    """Follow what has changed. On a region, this raises one of `needs` until it has seen enough."""
    change = Disturbance(situation)
    changed_links = situation.totals.changed_links + change.changed_links
    if change.is_empty:
        return make_plan(situation, situation.old, situation.old_churn, changed_links)
    if method.algorithm == "msc":
        cover = amsc.repair(situation, change, **method.options)
    elif method.algorithm == "cbcd":
        nodes = situation.snapshot.nodes
        fixed = method.known_labels(nodes.names, nodes.extra)[0] >= 0
        # Only a full run ties a label to a community, so a known member that is new calls for one.
        known_newcomer = (fixed & (change.cover.counts == 0) & (situation.graph.degree > 0))[change.touched].any()
        if known_newcomer or changed_links >= CBCD_RERUN_SHARE * situation.totals.link_ends / 2:
            return plan_run(situation, method, strict=False)
        cover = _update_cbcd(situation, change, fixed)
    else:
        return _adopt(situation, method, _rerun_touched_components(situation, change, method))
    return make_plan(situation, cover, situation.old_churn + change.added_churn, changed_links)


def _run(situation: Situation, method: Method, strict: bool) -> Cover:
    situation.require_everything()
    situation.release_links()
    nodes = situation.snapshot.nodes
    cover = method.run(situation.graph, nodes.names, nodes.extra, strict=strict)
    return Cover(cover.offsets, cover.communities + np.int32(len(situation.ids)))


def _adopt(situation: Situation, method: Method, cover: Cover) -> Plan:
    nodes = situation.snapshot.nodes
    labels = method.community_names(cover, nodes.names, nodes.extra)
    return make_plan(situation, cover, np.zeros(len(situation.ids)), 0, labels)


def _update_cbcd(situation: Situation, change: Disturbance, fixed: np.ndarray) -> Cover:
    sizes = change.cover.sizes(len(situation.ids)) + situation.outside
    graph, labels = situation.graph.unweighted(), change.cover.primary()
    labels = cbcd.update(graph, labels, sizes, fixed, change.touched, situation.loaded, situation.wanted)
    cover = cover_from_labels(labels)
    # A node's score depends on its neighbours' communities.
    situation.wanted[graph.neighbours_of(np.flatnonzero(labels != situation.old.primary()))] = True
    situation.stop_if_wanting()
    return cover


def _rerun_touched_components(situation: Situation, change: Disturbance, method: Method) -> Cover:
    """A new run, of which only the components that hold a change take their communities."""
    fresh, old = _run(situation, method, strict=False), change.cover
    component = components(situation.graph)
    touched = np.isin(component, component[change.touched])
    taken, kept = touched[fresh.nodes], ~touched[old.nodes]
    nodes = np.concatenate([fresh.nodes[taken], old.nodes[kept]])
    return cover_from_pairs(len(component), nodes, np.concatenate([fresh.communities[taken], old.communities[kept]]))
