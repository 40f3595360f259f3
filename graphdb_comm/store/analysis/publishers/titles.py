"""Once `describe` has stored titles: removing those of its own that no longer fit."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from graphdb_comm.model.delta import Delta
from graphdb_comm.model.placements import Placements, placements_of
from graphdb_comm.store.analysis import removing
from graphdb_comm.store.analysis.publishers.publisher import Publication, Publisher
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.statements import statement


class Titles(Publisher):
    """A title goes when a member that it names has left, or when more have come and gone than its leeway."""

    def __init__(self, publication: Publication) -> None:
        super().__init__(publication)
        turnover = {it.community: it.gained + it.lost for it in publication.delta.events}
        left = _who_left(publication.delta)
        self._rows = [(id, turnover.get(id, 0), left.get(id, [])) for id in sorted({*turnover, *left})]
        self._statements = self._scope.for_both_parts("write/wear_titles", remove_title=statement("parts/remove_title"))

    def at_once(self) -> tuple[list[str], dict[str, Any]]:
        return self._statements, {"worn": {"lower": self._rows, "upper": self._rows}}

    def write_ahead(self) -> None:
        """The next job would not know who has left. Doing it twice only removes a title sooner."""
        for rows in removing.in_batches(self._rows):
            self._lease.write(self._statements, {"worn": {"lower": rows, "upper": rows}})

    def write_in_batches(self) -> None:
        pass

    @staticmethod
    def retire(scope: Scope, lease: Lease, state: AnalysisState) -> None:
        """They go when their summaries end."""


def _who_left(delta: Delta) -> dict[int, list[int]]:
    """By the id of a community of any level, their entries. A node with a new key counts as having left."""
    model = delta.model
    renamed = model.nodes.changed("name")
    renamed = renamed[model.nodes.now.serial[renamed] == 0]  # the name of one with no key is its element id
    nodes, width = np.union1d(delta.replaced, renamed), model.totals.next_id

    def pairs(placements: Placements) -> np.ndarray:
        ids, owners = placements.lines[placements.places], np.repeat(nodes, placements.counts)
        return (owners[:, None] * np.int64(width) + ids)[ids >= 0]

    before, after = pairs(placements_of(model, nodes, was=True)), pairs(placements_of(model, nodes))
    leavers, ids = np.divmod(np.setdiff1d(before, after[~np.isin(after // max(width, 1), renamed)]), max(width, 1))
    left = defaultdict(list)
    for id, entry in zip(ids.tolist(), model.nodes.now.entry[leavers].tolist(), strict=True):
        left[id].append(entry)
    return left
