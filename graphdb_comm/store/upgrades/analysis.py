"""Storing an analysis of an earlier format in today's. Each step is safe to repeat, and the last sets the format."""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC, datetime

from graphdb_comm.store.analysis import history, pages, removing
from graphdb_comm.store.analysis.publishers.summaries import read_summaries
from graphdb_comm.store.analysis.state import GRAPH_BUILDER_LABEL, AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.migrations import current_format
from graphdb_comm.store.upgrades.state import LOOSE_PROPERTIES
from graphdb_comm.store.upgrades.titles import adopt_titles


def upgrade(scope: Scope, lease: Lease, state: AnalysisState) -> AnalysisState:
    """One that has no model gets it from the job that follows, like one whose pages are lost."""
    if "events" in state.published:
        _page_events(scope, lease)
    if state.community_label == GRAPH_BUILDER_LABEL:
        _serve_graph_builder(scope, lease)
    if state.head.token and adopt_titles(scope, lease, state):
        state = replace(state, titled_at=datetime.now(UTC))
    state = replace(state, format=current_format())
    lease.write([], {}, changes=dict.fromkeys(LOOSE_PROPERTIES) | state.properties())
    return state


def _page_events(scope: Scope, lease: Lease) -> None:
    """Formats 1 and 2 had events only as nodes, and format 3 left those so."""
    paged = history.read_paged_events(scope, 0)
    events = [event for event in history.read_event_nodes(scope, 0) if event[0] not in paged]
    pages.write_ahead(scope, lease, history.event_pages(events))


def _serve_graph_builder(scope: Scope, lease: Lease) -> None:
    """Format 3 gave the summaries its label alone."""
    texts = scope.for_both_parts("write/link_parents", parent_type="PARENT_COMMUNITY")
    for text, (part, rows) in zip(texts, read_summaries(scope).items(), strict=True):
        for batch in removing.in_batches([row[:1] for row in rows]):
            lease.write([text, scope.statement("upgrades/lowest_level", part=part)], {"summaries": {part: batch}})
