"""The summaries of the communities that a region has met, each read once."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.summaries import NO_SUMMARIES, Summaries
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.threads import in_shares

_LEAST_PAGE, _MOST_PAGE = 300, 20_000


class RegionSummaries:
    def __init__(self, scope: Scope) -> None:
        self._scope, self.lower, self.upper = scope, NO_SUMMARIES, NO_SUMMARIES

    def take(self, lower: Summaries, upper: Summaries) -> None:
        self.lower, self.upper = self.lower.updated(lower), self.upper.updated(upper)

    def read(self, community_ids: np.ndarray) -> None:
        """Those of these communities and of their ancestors."""
        lower = Summaries.of_lower(self._rows("CommunitySummary", "summary_row", community_ids, self.lower))
        ancestors = lower.ancestors[lower.ancestors >= 0]
        self.take(lower, Summaries.of_upper(self._rows("CommunityUpperSummary", "upper_row", ancestors, self.upper)))

    def _rows(self, label: str, row: str, ids: np.ndarray, known: Summaries) -> list[list[object]]:
        scope = self._scope
        text = scope.statement("read/summaries_by_id", summary_label=label, row=scope.holes[row])
        unknown = np.setdiff1d(ids, known.ids).tolist()

        def read(part: slice) -> list[list[object]]:
            return scope.connection.read(text, name=scope.name, ids=unknown[part])[0]

        return [row for page in in_shares(read, len(unknown), _LEAST_PAGE, _MOST_PAGE) for row in page]
