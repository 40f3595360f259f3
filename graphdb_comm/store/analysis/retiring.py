"""Taking away what an analysis no longer publishes. Every step is safe to repeat."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from graphdb_comm.store.analysis.community_label import remove_label
from graphdb_comm.store.analysis.publishers import publishers_of
from graphdb_comm.store.analysis.removing import sweep_lists, sweep_own
from graphdb_comm.store.analysis.state import LABEL_PART, AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.upgrades.fingerprints import remove_leftovers


def retire(scope: Scope, lease: Lease, state: AnalysisState, parts: Collection[str]) -> None:
    """The parts are those of `AnalysisState.published`."""
    remove_leftovers(scope, lease, parts)
    if "primary" in parts:  # first, since the lists tell our values from the user's
        sweep_own(replace(scope, published=frozenset(parts)), lease, state)
    sweep_lists(scope, lease, parts)
    for label in (part.removeprefix(LABEL_PART) for part in parts if part.startswith(LABEL_PART)):
        remove_label(scope, lease, label)
    for publisher in reversed(publishers_of(parts)):
        publisher.retire(scope, lease, state)
