"""`status`."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.store.analysis.example import example_query
from graphdb_comm.store.analysis.state import read_stored, state_from
from graphdb_comm.store.analysis.watchers import read_places
from graphdb_comm.store.graph.selection import one_or_list
from graphdb_comm.store.session.lease import holder_of


def status(analysis: NamedAnalysis) -> dict[str, Any]:
    stored = read_stored(analysis.database.connection, analysis.name) or {}
    state = analysis.existing(state_from(stored))
    scope = analysis.scope(state)
    summaries, own_bytes, now, own_nodes = scope.connection.read(scope.statement("stored/status"), name=state.name)
    selection, totals, rules = state.selection, state.totals, state.selection.rules_by_label()
    if check := analysis.database.checks.last(state):
        state = replace(state, synced_at=check.at, scanned_at=check.scanned_at, updated_at=check.at)
    times = {name: getattr(state, name) for name in ("detected_at", "synced_at", "scanned_at", "updated_at")}
    return {
        "name": state.name,
        "graph": selection.describe(),
        "label": list(selection.labels),
        "relationship": list(selection.types),
        "weight": dict(selection.weights) or selection.weight,
        "key": dict(selection.keys) or selection.key,
        "via": {label: rules.get(label, {}) for label in selection.via} if rules else one_or_list(selection.via),
        "partition_by": one_or_list(selection.partition_by),
        **{name: list(getattr(selection, name)) for name in ("through", "path", "also")},
        **{
            name: getattr(selection, name)
            for name in ("embedding", "min_similarity", "metric", "negative", "min_weight")
        },
        "embedding_share": selection.embedding_share if selection.embedding else None,
        **{name: getattr(selection, name) for name in ("query", "where", "link_where", "max_shared", "top_k")},
        "similarity": selection.similarity if selection.via else None,
        "caption": list(state.captions),
        "changed_at": state.changed_at,
        "algorithm": state.algorithm,
        "options": state.options,
        "link": state.link,
        "community_label": state.community_label,
        "properties": state.node_values,
        "lean": state.lean,
        "keep_versions": state.keep_versions,
        "nodes": totals.nodes,
        "relationships": totals.link_ends // 2,
        "total_weight": totals.volume / 2,
        "bad_weights": state.bad_weights,
        "across_tenants": state.across_tenants if selection.partition_by else None,
        "communities": totals.communities if state.head.token else summaries,
        "levels": len(totals.resolutions) + 1,
        "version": state.version,
        "watchers": [
            {"name": watcher.name, "tenant": json.loads(watcher.tenant), "version": place.version}
            for watcher, place in read_places(scope).items()
        ],
        "own_nodes": own_nodes,
        "own_bytes": own_bytes,
        **{name: time and time.isoformat() for name, time in times.items()},
        "unfinished": state.unfinished,
        "held_by": holder_of(stored) if stored.get("lease_until", 0) > now else None,
        "format": stored["format"],
        "example_query": example_query(state),
    }
