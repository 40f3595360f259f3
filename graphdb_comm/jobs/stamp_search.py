"""`changed_at`: from the user's stamps to what is to be read again, and whether the counts show that this was all.

The model has each node's *surplus*: its count of relationships, less its links. So all surpluses and links add up to
the server's count, under any filter, unless a relationship has been lost or has come without a stamp.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import NO_LINKS, Wanted
from graphdb_comm.core.stamps import RelationshipCounts, Stamped, Watermark
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.model.model import Model
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope

_INDEXES_NAMED = 3


class StampSearch:
    """A job calls `before_scan` and `after_scan`, or `search` and `after_search`."""

    def __init__(self, analysis: NamedAnalysis, scope: Scope, property: str | None) -> None:
        self._analysis, self._property = analysis, property
        self._links_are_pairs = not scope.selection.is_projection  # else a link says nothing of its ends' counts
        self._stamps = None
        if property and not scope.selection.hides_changes:
            self._stamps = analysis.reader(scope).stamps(property, analysis.database.stamp_indexes)
        elif property and self._is_first_time():
            log.warning(
                "sync scans despite changed_at. No stamp shows what changes in a query, along a path, or in a filter "
                "that reads the clock or other nodes."
            )

    def before_scan(self) -> None:
        """The counts come first, so that what is lost during the scan shows afterwards."""
        if self._stamps:
            self._note_position(None)
            self._counts = self._stamps.counts()

    def after_scan(self, model: Model, state: AnalysisState) -> AnalysisState:
        """The model has taken the links."""
        rows, mark = np.flatnonzero(model.surplus.now.ends), None
        if self._stamps:
            rows = np.setdiff1d(rows, self._set_surplus(model, self._counts))
        model.surplus.set(rows, ends=0)
        if self._stamps:
            mark = self._mark(int(model.surplus.now.ends.sum()))
        return replace(state, changed_at=self._property, mark=mark)

    def search(self, state: AnalysisState) -> Stamped | None:
        """None if the stamps cannot serve."""
        if not self._stamps or not state.mark or self._property != state.changed_at:
            return None
        self._note_position(state.mark)
        return self._stamps.newer(state.mark)

    def wanted(self, model: Model, stamped: Stamped) -> Wanted:
        """A pair of nodes that have links is read alone, so that a hub costs nothing. Other nodes are read in full."""
        ids, in_full = stamped.counts.element_ids, {start for start, end in stamped.pairs if start == end}
        has_links = self._link_ends(model, model.addresses_of(ids)) > 0
        bare = set(ids[np.flatnonzero(~has_links)].tolist())
        in_full.update(end for pair in stamped.pairs for end in pair if end in bare)
        pairs = [pair for pair in stamped.pairs if in_full.isdisjoint(pair)]
        return Wanted((), sorted(in_full), [pair[0] for pair in pairs], [pair[1] for pair in pairs])

    def unexplained(self, model: Model, stamped: Stamped, read: Wanted) -> list[str]:
        """The members that were not read in full, and whose count has changed by more than their links."""
        ids, counts = stamped.counts
        addresses = model.addresses_of(ids)
        surplus = counts - self._link_ends(model, addresses)
        differing = ids[np.flatnonzero(surplus != _surplus_at(model, addresses))].tolist()
        return sorted({end for pair in stamped.pairs for end in pair}.intersection(differing).difference(read.ids))

    def after_search(self, model: Model, state: AnalysisState, stamped: Stamped) -> AnalysisState | None:
        """None if the counts show a change that the stamps have missed."""
        assert self._stamps and state.mark
        self._set_surplus(model, stamped.counts)
        if not self._adds_up(model, state.mark) and not (
            self._settle(model, stamped) and self._adds_up(model, state.mark)
        ):
            return None
        return replace(state, mark=self._mark(_other_ends(model, state.mark)), synced_at=state.updated_at)

    def _adds_up(self, model: Model, mark: Watermark) -> bool:
        """What others add meanwhile is in one of the server's sums or in both, so only a loss falls outside them."""
        assert self._stamps
        expected = _other_ends(model, mark) + (model.totals.link_ends if self._links_are_pairs else 0)
        return expected == self._position.ends or self._position.ends < expected <= self._stamps.ends()

    def _settle(self, model: Model, stamped: Stamped) -> bool:
        """A node that enters or leaves a filter changes its neighbours' links, and not their counts.

        Returns whether there were such neighbours.
        """
        assert self._stamps
        changed = model.links.changes() if self._links_are_pairs else NO_LINKS
        rows = np.setdiff1d(changed[:2], model.by_address.all(model.addresses_of(stamped.counts.element_ids)))
        if not len(rows := rows[model.nodes.now.address[rows] != -1]):
            return False
        ids, counts = self._stamps.counts(model.element_ids(rows))
        addresses = model.addresses_of(ids)
        before = self._link_ends(model, addresses, was=True) + _surplus_at(model, addresses)
        self._set_surplus(model, RelationshipCounts(ids[same := np.flatnonzero(counts == before)], counts[same]))
        return bool(len(same))

    def _is_first_time(self) -> bool:
        return self._analysis.database.is_first_time("stamps", self._analysis.name, self._property or "")

    def _note_position(self, mark: Watermark | None) -> None:
        assert self._stamps
        self._position = self._stamps.position(mark)
        if (missing := self._stamps.missing_indexes) and self._is_first_time():
            log.warning(
                "Without an index on %r, sync reads all that may have a stamp to find what is new. Run: %s%s",
                self._property,
                "; ".join(missing[:_INDEXES_NAMED]),
                f", and the same for {len(missing) - _INDEXES_NAMED:,} more" if len(missing) > _INDEXES_NAMED else "",
            )

    def _mark(self, other_ends: int) -> Watermark:
        return Watermark(self._position.time, self._position.stamp, other_ends, self._position.has_stamped_nodes)

    def _link_ends(self, model: Model, addresses: np.ndarray, *, was: bool = False) -> np.ndarray:
        """How many relationships the model's links at these nodes stand for."""
        if not self._links_are_pairs:
            return np.zeros(len(addresses), np.int64)
        rows = model.by_address.find(addresses)
        more = model.parallels.of(rows, was=was)
        return model.links.counts(rows, was=was) + sum_by(more.owners, more.values, len(rows)).astype(np.int64)

    def _set_surplus(self, model: Model, counted: RelationshipCounts) -> np.ndarray:
        """Returns the rows of these nodes' surpluses."""
        addresses, table = model.addresses_of(counted.element_ids), model.surplus
        rows, ends = model.surplus_by_address.find(addresses), counted.counts - self._link_ends(model, addresses)
        new = np.flatnonzero((rows < 0) & (ends != 0))
        rows[new] = table.add(len(new))
        table.set(rows[new], address=addresses[new])
        differs = table.now.ends[rows] != ends
        table.set(rows[differs], ends=ends[differs])
        return rows[rows >= 0]


def _surplus_at(model: Model, addresses: np.ndarray) -> np.ndarray:
    return model.surplus.now.ends[model.surplus_by_address.find(addresses)]


def _other_ends(model: Model, mark: Watermark) -> int:
    """The sum of all surpluses."""
    table, rows = model.surplus, model.surplus.touched()
    return mark.other_ends + int((table.now.ends[rows] - table.was.ends[rows]).sum())
