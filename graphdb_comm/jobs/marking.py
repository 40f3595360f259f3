"""Noting where the stamps of `changed_at` stand, before a job reads the graph."""

from __future__ import annotations

from dataclasses import replace

from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope, tokens
from graphdb_comm.store.graph.stamps import Mark, Stamps, indexed_types

_INDEXES_NAMED = 3


class Marking:
    def __init__(self, analysis: NamedAnalysis, scope: Scope, property: str | None) -> None:
        self._property, chosen, database = property, scope.selection, analysis.database
        self.stamps: Stamps | None = None
        if not property:
            return
        is_first_time = database.is_first_time("stamps", scope.name, property)
        if chosen.is_projection or chosen.is_filtered:
            if is_first_time:
                log.warning(
                    "Counts cannot show what a projection or a filter has lost, so sync scans despite changed_at."
                )
            return
        types = chosen.types or tuple(tokens(scope.connection)[1])
        if (property, types) not in database.stamps:
            database.stamps[property, types] = indexed_types(scope, property)
        self.stamps = Stamps(scope, property, types, database.stamps[property, types])
        if is_first_time and (missing := self.stamps.missing_indexes):
            more = f", and the same for {len(missing) - _INDEXES_NAMED:,} more types" * (len(missing) > _INDEXES_NAMED)
            log.warning(
                "Without an index on %r, sync reads every relationship to find the new ones. Run: %s%s",
                *(property, "; ".join(missing[:_INDEXES_NAMED]), more),
            )
        self.position = self.stamps.position()

    def agrees(self, link_ends: int) -> bool:
        """Links that others add meanwhile are in one count or both, so only a loss falls outside them."""
        assert self.stamps
        before = self.position.link_ends
        return link_ends == before or before < link_ends <= self.stamps.link_ends()

    def after(self, state: AnalysisState) -> AnalysisState:
        """For a job that has seen the whole graph."""
        if not self.stamps:
            return replace(state, changed_at=self._property, mark=None)
        time, stamp, link_ends = self.position
        was_quiet = self.stamps.link_ends() == link_ends
        others = link_ends - state.totals.link_ends if was_quiet else self.stamps.other_ends()
        return replace(state, changed_at=self._property, mark=Mark(time, stamp, others))
