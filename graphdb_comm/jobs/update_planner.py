"""Reading just enough of the graph to plan an update."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.changes import Change, named_nodes
from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.snapshot import OddWeights, Recount, Snapshot, Stray
from graphdb_comm.jobs.full_read import read_to_write, refuse_foreign_properties
from graphdb_comm.live import hubs
from graphdb_comm.live.changed_graph import changed_graph
from graphdb_comm.live.edits import Edited, PlayedBatch, edit, play_batch
from graphdb_comm.live.plan import Plan
from graphdb_comm.live.planning import plan_run, plan_update
from graphdb_comm.live.read_more import NeedsEnds, NeedsEverything, NeedsNodes, NeedsPairs, NeedsRecount
from graphdb_comm.live.restoring import unplaced_nodes
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.store.driver_errors import DAMAGE_CODES, StatementError
from graphdb_comm.store.nodes import read_strays
from graphdb_comm.store.projected_region import ProjectedRegion
from graphdb_comm.store.region import Region, RegionUnfit
from graphdb_comm.store.roster import read_roster
from graphdb_comm.store.scan import Scan, recount, scan
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.state import AnalysisState

# A node costs about four times as much in a region as in the full read.
REGION_SHARE = 0.25
SMALL_REGION = 2_000  # nodes; always read as a region
# The nodes that one community may have read to choose its parent. A larger one waits for a sync.
LEAST_READ_BUDGET, READS_A_CHANGE = 2_000, 20
PATIENT_WAVES = 10  # after these, a wanted node brings its whole community, so that a long chain takes few more
MOST_WAVES = 100
READ_AHEAD_SHARE = 0.05  # of the region; reading as much costs less than planning once more


class UpdatePlanner:
    """Plans one update. With no `changes` and no `names`, it scans for what other programs have done.

    `element_ids` are further nodes whose links have changed. `stamped` are all the relationships that have, each
    with its start, its end and its weight.
    `scan` is one that has just been made.
    """

    def __init__(
        self,
        scope: Scope,
        state: AnalysisState,
        changes: Sequence[Change] | None,
        names: Sequence[Any] | None,
        clock: Stopwatch,
        element_ids: Sequence[str] = (),
        *,
        stamped: Sequence[tuple[str, str, Any]] | None = None,
        scan: Scan | None = None,
    ) -> None:
        self._scope, self._state, self._clock = scope, state, clock
        self._changes, self._names, self._element_ids = changes or [], names, element_ids
        self._stamped = stamped
        self._method = Method(state.algorithm, state.options)
        self._most_nodes = int(max(SMALL_REGION, REGION_SHARE * state.totals.nodes))
        hub_links = hubs.HUB_LINKS if self._method.record.lets_hubs_rest else math.inf
        known = scope.summary_cache.at(state)
        self._region = (
            ProjectedRegion(scope, self._most_nodes, known) if state.selection.via else Region(scope, hub_links, known)
        )
        self._played: PlayedBatch | None = None
        self._recount: Recount | None = None
        self._strays: list[Stray] = []
        self._bad_weights = 0  # by the scan
        self._may_meet_wiped = True
        self._not_in_roster: set[Any] = set()
        self._searched: set[int] = set()  # the communities whose primary members have been loaded
        self._read_ahead: set[int] = set()  # the same, but for their hubs
        self.saw_everything = changes is None and names is None
        self._has_both_ends, self.scan = stamped is not None or self.saw_everything, scan
        self.nodes_read = 0
        self.odd_weights = OddWeights()
        self.edited: Edited

    def plan(self) -> Plan:
        state = self._state
        needs_full_run = (self._changes or self._element_ids or self._stamped) and not self._method.record.update
        if not (state.unfinished or state.selection.query or needs_full_run or not state.totals.nodes):
            try:
                return self._plan_in_region()
            except (NeedsEverything, RegionUnfit):
                pass
            except StatementError as error:
                # The server has met a damaged property, which the full read takes in its stride.
                # Or the scan of a projection, which sums over all members at once, has run out of memory.
                if error.code not in DAMAGE_CODES and "Memory" not in error.code:
                    raise
        if state.unfinished:
            log.warning("An earlier job died while it wrote %r. Repairing it with a full run.", state.name)
        self.saw_everything = True
        with self._clock.stage("read"):
            snapshot = read_to_write(self._scope, state)
        return self._plan_on(snapshot)

    def _plan_on(self, snapshot: Snapshot) -> Plan:
        state = self._state
        self.nodes_read, odd = len(snapshot.loaded) if snapshot.whole else len(self._region), snapshot.odd_weights
        self.odd_weights = odd if snapshot.whole else odd._replace(bad=max(odd.bad, self._bad_weights))
        if not state.overwrite:
            refuse_foreign_properties(state.name, snapshot)
        with self._clock.stage("detect"):
            self.edited = self._edited(snapshot)
            current = changed_graph(self.edited, state.totals)
            if state.unfinished:
                return plan_run(current, self._method, strict=False, levels=state.levels, is_comparable=False)
            return plan_update(current, self._method, levels=state.levels)

    def _edited(self, snapshot: Snapshot) -> Edited:
        if snapshot.whole or not self._changes:
            return edit(snapshot, self._changes, self._state.totals.key_kind)
        self._played = self._played or play_batch(snapshot, self._changes, self._state.totals.key_kind)
        return self._played.on(snapshot)

    def _plan_in_region(self) -> Plan:
        if self.saw_everything:
            self._load_what_changed()
        elif self._stamped is not None:
            self._load_stamped(self._stamped)
        else:
            self._load_named(named_nodes(self._changes) if self._names is None else self._names)
        for wave in range(MOST_WAVES):
            snapshot = self._region.snapshot()
            snapshot.recount, snapshot.strays = self._recount, self._strays
            snapshot.scanned = self._has_both_ends
            if not self._has_both_ends:
                snapshot.read_budget = max(
                    LEAST_READ_BUDGET, READS_A_CHANGE * len(self._names or self._changes or self._element_ids)
                )
            self._stop_at_wiped_nodes(snapshot)
            try:
                return self._plan_on(snapshot)
            except NeedsNodes as need:
                with self._clock.stage("read"):
                    self._widen(need, hurry=wave >= PATIENT_WAVES)
            except NeedsPairs as need:
                with self._clock.stage("read"):
                    self._region.load_between(need.pairs)
            except NeedsEnds as need:
                with self._clock.stage("read"):
                    self._load_ends(self._region.reweighed_ends(need.starts))
            except NeedsRecount:
                self._count_again()
        raise NeedsEverything

    @property
    def looked_among_unplaced(self) -> bool:
        return self._region.looked_among_unplaced

    def _stop_at_wiped_nodes(self, snapshot: Snapshot) -> None:
        """Only the whole graph shows whether their communities' links are as before."""
        if self._may_meet_wiped:
            names = set(snapshot.nodes.names[unplaced_nodes(snapshot)].tolist()) - self._not_in_roster
            if names and len(read_roster(self._scope, name_array(list(names)))):
                raise NeedsEverything
            self._not_in_roster |= names

    def _load_named(self, names: Sequence[Any]) -> None:
        self._allow(len(names) + len(self._element_ids))
        with self._clock.stage("read"):
            self._region.load(self._element_ids)
            if self._region.load_named(names, may_rest=self._names is None) and self._names is not None:
                self._count_again()  # they may have been deleted

    def _load_what_changed(self) -> None:
        with self._clock.stage("scan"):
            found = self.scan = self.scan or scan(self._scope, self._state.totals)
            self._bad_weights, self._may_meet_wiped = found.bad_weights, not found.totals_agree
            if not found.totals_agree:
                self._count_again()
        if found.changed and not self._method.record.update:
            raise NeedsEverything
        with self._clock.stage("read"):
            self._load_changed(found.changed, found.at_bad_weight)
            self._region.sum_hubs(found.changed)

    def _load_stamped(self, links: Sequence[tuple[str, str, Any]]) -> None:
        with self._clock.stage("read"):
            self._load_changed(sorted({id for link in links for id in link[:2]}), [])
            if self._region.has_resting_hubs:
                self._region.hub_sums |= hubs.sums_with(self._region.snapshot(), links)
                self._region.sum_hubs(sorted({link[0] for link in links}))

    def _load_changed(self, changed: list[str], insisted: list[str]) -> None:
        self._allow(len(changed))
        loose = list(self._state.totals.loose_ends) if changed else []
        self._region.load(insisted + self._region.primary_members(loose), changed)

    def _load_ends(self, ends: list[str]) -> None:
        self._allow(len(ends))
        self._region.load([], ends)
        self._region.sum_hubs(ends)

    def _widen(self, need: NeedsNodes, *, hurry: bool) -> None:
        communities = set(need.community_ids)
        if upper := sorted(set(need.upper_ids) - self._searched):
            self._searched.update(upper)
            communities.update(self._region.summaries.descendants(upper))
        ahead = set(need.nodes.stored.ids.tolist() if hurry else ()) - communities - self._searched - self._read_ahead
        communities -= self._searched
        if not len(need.nodes.names) and not communities:
            self._count_again()  # a summary counts members that cannot be found
            return
        self._searched |= communities
        self._read_ahead |= ahead
        ids, members_of = need.nodes.element_ids, self._region.primary_members
        insisted = {*ids[need.is_insisted].tolist(), *members_of(sorted(communities))}
        wanted = {*ids.tolist(), *members_of(sorted(ahead))}
        self._allow(len(insisted | wanted))
        self._region.load(sorted(insisted), sorted(wanted))
        self._region.read_on(insisted | wanted, int(READ_AHEAD_SHARE * len(self._region)))

    def _allow(self, more_nodes: int) -> None:
        if len(self._region) + more_nodes > self._most_nodes:
            raise NeedsEverything

    def _count_again(self) -> None:
        if self._recount:
            raise NeedsEverything
        self._recount, summaries, upper = recount(self._scope)
        self._region.summaries.take(summaries, upper)
        self._region.summaries.read(summaries.ids)
        self._strays = read_strays(self._scope)
