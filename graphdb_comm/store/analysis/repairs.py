"""What a commit is to write although the model has not changed there."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.store.analysis.history import EventRow


@dataclass
class Repairs:
    nodes: np.ndarray = field(default_factory=lambda: NO_ROWS)
    linked: np.ndarray = field(default_factory=lambda: NO_ROWS)  # for their IN_COMMUNITY relationships
    communities: np.ndarray = field(default_factory=lambda: NO_ROWS)
    surplus: dict[str, list[int]] = field(default_factory=dict)  # by part, the ids of summaries with no community
    has_overdue_summaries: bool = False  # ended ones that have been kept long enough
    strays: list[str] = field(default_factory=list)  # the element ids of nodes outside the selection
    events: list[EventRow] = field(default_factory=list)  # all of their versions
    incomplete_versions: list[int] = field(default_factory=list)  # those of them of which some are there

    def __len__(self) -> int:
        own = (
            len(self.communities) + sum(map(len, self.surplus.values())) + self.has_overdue_summaries + len(self.events)
        )
        return own + len(self.nodes) + len(self.linked) + len(self.strays)
