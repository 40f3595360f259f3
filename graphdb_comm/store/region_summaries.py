"""The summaries of the communities that a region has met, each read once."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.ordering import distinct
from graphdb_comm.core.summaries import NO_SUMMARIES, Summaries
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.stored import read_descendants
from graphdb_comm.store.summary_cache import LOWER, UPPER, KnownSummaries
from graphdb_comm.store.threads import in_shares

_LEAST_PAGE, _MOST_PAGE = 300, 20_000
_PARTS = {
    LOWER: ("CommunitySummary", "summary_row", Summaries.of_lower),
    UPPER: ("CommunityUpperSummary", "upper_row", Summaries.of_upper),
}


class RegionSummaries:
    def __init__(self, scope: Scope, known: KnownSummaries) -> None:
        self._scope, self.known, self.lower, self.upper = scope, known, NO_SUMMARIES, NO_SUMMARIES

    def take(self, lower: Summaries, upper: Summaries) -> None:
        """Rows that have just been read."""
        self.lower, self.upper = self.lower.updated(lower), self.upper.updated(upper)

    def read(self, community_ids: np.ndarray) -> None:
        """Those of these communities and of their ancestors."""
        ids = distinct(community_ids)
        self.lower = self._with(LOWER, self.lower, ids)
        ancestors = self.lower.of(ids).ancestors
        self.upper = self._with(UPPER, self.upper, distinct(ancestors[ancestors >= 0]))

    def descendants(self, upper_ids: list[int]) -> list[int]:
        """The communities of level 0 under these. The server has to look at every summary for that."""
        known = self.known.descendants(upper_ids)
        return read_descendants(self._scope, upper_ids) if known is None else known

    def _with(self, part: int, held: Summaries, ids: np.ndarray) -> Summaries:
        scope, (label, row, decode) = self._scope, _PARTS[part]
        held = held.updated(self.known.among(part, ids[held.rows_of(ids) < 0]))
        if not (unknown := ids[held.rows_of(ids) < 0].tolist()):
            return held
        text = scope.statement("read/summaries_by_id", summary_label=label, row=scope.holes[row])

        def read(page: slice) -> list[list[object]]:
            return scope.connection.read(text, name=scope.name, page={"ids": unknown[page]})[0]

        found = decode([row for page in in_shares(read, len(unknown), _LEAST_PAGE, _MOST_PAGE) for row in page])
        self.known.learn(part, found)
        return held.updated(found)
