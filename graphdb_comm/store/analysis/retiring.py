"""Taking away what an analysis no longer publishes. Every step is safe to repeat."""

from __future__ import annotations

from collections.abc import Sequence

from graphdb_comm.store.analysis.removing import delete_all, sweep_lists
from graphdb_comm.store.analysis.state import LABEL_PART
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.statements import quoted
from graphdb_comm.store.upgrades.fingerprints import remove_leftovers

ALL_VERSIONS = {"first": 0, "last": 2**62}


def retire(scope: Scope, lease: Lease, parts: Sequence[str]) -> None:
    """The parts are those of `AnalysisState.published`."""
    remove_leftovers(scope, lease, parts)
    sweep_lists(scope, lease, parts)
    for label in (part.removeprefix(LABEL_PART) for part in parts if part.startswith(LABEL_PART)):
        delete_all(lease, scope.for_both_parts("drop/summary_label", old_label=quoted(label)))
    if "links" in parts:
        delete_all(lease, scope.for_both_parts("drop/member_links"))
    if "summaries" in parts:
        delete_all(lease, scope.for_both_parts("drop/summaries", "drop/events"), old=ALL_VERSIONS)
