"""From changed links, or a full run, to the model's next state. Each partition takes its turn, as if it were alone."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from pkgutil import resolve_name

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.partitions import Found, Partitioned, community_names, run_partitions
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.ordering import distinct
from graphdb_comm.model.churn import NO_CHURN, Churn, churn_of
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.finishing import count_totals, mark_changed, mark_renamed, round_volumes, score
from graphdb_comm.model.least_size import keep_least_size
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import LinkChanges
from graphdb_comm.model.parents import follow_parents
from graphdb_comm.model.reloads import follow_reloads, note_emptied, record_turn, restorable, restore
from graphdb_comm.model.stable_ids import Event, Matching, match_ids, take_ids
from graphdb_comm.model.staleness import Due, better_levels, count_churn, fresh_levels, is_as_good_as_run
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.model.whole_runs import graph_for_run, place, put_under, take_found
from graphdb_comm.model.window import Window


def update(
    model: Model,
    changes: LinkChanges,
    method: Method,
    *,
    levels: bool,
    version: int,
    rerun: np.ndarray = NO_ROWS,
    now: float | None = None,
) -> Delta:
    """Follow the changes. What they touch is marked with the version. The caller commits it all, or rolls it back.

    The tenants in `rerun`, given by their rows, get a full run. `now` is in seconds since 1970, and by default the
    clock's.
    """
    work = _Update(model, method, levels, version, time.time() if now is None else now)
    churn, tenant_of, table = churn_of(model, model.set_links(changes)), model.nodes.now.tenant, model.tenants
    touched = distinct(tenant_of[churn.nodes])
    reloaded = follow_reloads(model, touched, churn.nodes, work.now)
    if model.totals.is_run_due:
        with model.focused(np.arange(table.count)):
            work.run(None)
        return work.finished(None)

    if method.known_property:  # only a full run ties a label to a community
        relabelled = model.nodes.changed("known")
        rerun = np.append(rerun, tenant_of[relabelled[model.links.counts(relabelled) > 0]])
    had_links, has_links = table.was.link_ends[touched] > 0, table.now.link_ends[touched] > 0
    anew, restored = distinct(np.concatenate([rerun, reloaded, touched[~had_links | ~has_links]])), NO_ROWS
    if len(anew) and "known" not in method.options:  # their labels may have changed meanwhile
        note_emptied(model, touched[had_links & ~has_links], churn.reweighed)
        restored = restorable(model, np.setdiff1d(reloaded, rerun), work.now)
        anew = np.setdiff1d(anew, restored)

    # The first two turns are shared, since a turn has a fixed cost and there may be thousands of new tenants.
    def turn_of(nodes: np.ndarray) -> np.ndarray:
        turn = (tenants := tenant_of[nodes]) + 2
        for shared, own in enumerate((anew, restored)):
            if len(own):
                turn[np.isin(tenants, own)] = shared
        return turn

    turns = churn.split(turn_of)
    for turn, (tenants, job) in enumerate([(anew, work.run), (restored, work.restore)]):
        if len(tenants):
            with model.focused(tenants):
                job(turns.pop(turn, NO_CHURN))
    for turn, own in turns.items():
        with model.focused(np.array([turn - 2])):
            work.repair(own)
    return work.finished(churn)


def run(
    model: Model,
    method: Method,
    nodes: np.ndarray,
    graph: Graph,
    churn: Churn | None,
    *,
    levels: bool,
    version: int,
    strict: bool = False,
    now: float | None = None,
) -> Delta:
    """A full run of all partitions on the graph of these nodes, which are in rank order.

    With no `churn`, all counts as changed.
    """
    work = _Update(model, method, levels, version, time.time() if now is None else now)
    with model.focused(np.arange(model.tenants.count)):
        model.recount(model.focus.tenants)
        follow_reloads(model, model.focus.tenants, nodes, work.now)
        work.run(churn, (nodes, graph), strict=strict)
    return work.finished(churn, nodes)


@dataclass(eq=False)
class _Update:
    """`run`, `restore` and `repair` each work on the partitions that the model is focused on."""

    model: Model
    method: Method
    levels: bool
    version: int
    now: float
    events: list[Event] = field(default_factory=list)
    nodes_read: int = 0

    def run(self, churn: Churn | None, linked: tuple[np.ndarray, Graph] | None = None, *, strict: bool = False) -> None:
        nodes, given = graph_for_run(self.model, linked)
        self._take(churn, nodes, given, run_partitions(self.method, given, levels=self.levels, strict=strict))

    def restore(self, churn: Churn) -> None:
        restore(self.model)
        self._end_turn(churn, self._name_and_score_all(), len(self.model.focus.nodes))

    def repair(self, churn: Churn) -> None:
        model, method, focus = self.model, self.method, self.model.focus
        model.touch_communities_of(churn.nodes)
        if len(bare := churn.nodes[model.links.counts(churn.nodes) == 0]):
            model.set_memberships(bare, np.zeros(len(bare), np.int64), NO_ROWS)
        focus.add("changed_links", len(churn.links.weights) + (len(churn.unsettled) + 1) // 2)
        # Only a full run tells what level 0 should be under `start_level`, and level 1 under `max_size`.
        has_start, is_cut = bool(method.options.get("start_level")), self.levels and "max_size" in method.options
        repair, due = method.record.update, count_churn(model, churn.weights.sum())
        if due.rebuild and (has_start or is_cut):
            return self.run(churn)
        if repair is None:
            self._rerun_touched_components(churn)
        elif not resolve_name(repair)(model, churn, method):
            return self.run(churn)
        elif "min_size" in method.options:
            keep_least_size(model, method.options["min_size"], method.options.get("max_size"))
        worn, added = churn.by_community(model)
        if repair:
            model.communities.set(worn, churn=model.communities.now.churn[worn] + added)
        lowest = match_ids(model, model.totals.next_id, self.now, is_upper=False)

        if focus.resolutions and not due.rebuild:
            follow_parents(model, churn, lowest, worn, added)
        if due.thorough_check and (has_start or is_cut) and self._take_run_if_better(churn, at_all_levels=is_cut):
            return None
        is_rebuilt = self.levels and not is_cut and _rebuild_levels(model, due)
        events, held, nodes = self._name(lowest, across=is_rebuilt), model.memberships, model.regrouped
        relisted = nodes[held.of(nodes).differ(held.of(nodes, was=True), tolerance=None)]
        scored = distinct(np.concatenate([churn.nodes, held.index.touched(), model.with_neighbours(relisted)]))
        score(model, scored)
        self._end_turn(churn, events, len(scored))

    def finished(self, churn: Churn | None, renamed: np.ndarray | None = None) -> Delta:
        """`renamed` are the nodes that may have another key, if the model has committed that already."""
        model = self.model
        mark_renamed(model, model.nodes.changed("renamed") if renamed is None else renamed, self.version)
        count_totals(model)
        if model.totals.is_run_due:
            history_from = model.totals.history_from if model.totals.has_result else self.version
            model.totals = model.totals._replace(has_result=True, is_run_due=False, history_from=history_from)
        return Delta(model, churn and churn.reweighed, self.events, self.nodes_read)

    def _take(self, churn: Churn | None, nodes: np.ndarray, given: Partitioned, found: Found) -> None:
        """Make a full run's communities the model's."""
        model = self.model
        take_found(model, nodes, found)
        events = self._name_and_score_all()
        labels, rows = community_names(self.method, given, model.primary(nodes)), model.communities.touched()
        model.communities.set(rows[np.not_equal(model.communities.now.name[rows], np.array(None))], name=None)
        model.communities.set(np.fromiter(labels, np.int64), name=np.fromiter(labels.values(), object))
        self._end_turn(churn, events, len(nodes))

    def _take_run_if_better(self, churn: Churn, *, at_all_levels: bool) -> bool:
        nodes, given = graph_for_run(self.model)
        found = run_partitions(self.method, given, levels=self.levels)
        if is_as_good_as_run(self.model, nodes, given.graph, found, at_all_levels=at_all_levels):
            return False
        self._take(churn, nodes, given, found)
        return True

    def _rerun_touched_components(self, churn: Churn) -> None:
        """A new run, of which only the components that hold a change take their communities."""
        model, (nodes, given) = self.model, graph_for_run(self.model)
        cover = self.method.run(given.graph, given.names, given.labels_held, strict=False)
        component = components(given.graph)
        replaced = np.sort(nodes[np.isin(component, component[np.isin(nodes, churn.nodes)])])
        place(model, nodes, cover, model.add_communities(cover.limit), replaced)
        model.tenants.set(model.focus.tenants, changed_links=0)

    def _name_and_score_all(self) -> list[Event]:
        lowest = match_ids(self.model, self.model.totals.next_id, self.now, is_upper=False, is_run=True)
        events = self._name(lowest, across=True, is_run=True)
        score(self.model, self.model.focus.nodes)
        return events

    def _name(self, lowest: Matching, *, across: bool, is_run: bool = False) -> list[Event]:
        """Give the communities of all levels their ids, and return what has happened to them."""
        if not len(self.model.regrouped):
            return []
        upper = match_ids(self.model, lowest.next_id, self.now, is_upper=True, across=across, is_run=is_run)
        take_ids(self.model, np.append(lowest.rows, upper.rows), np.append(lowest.ids, upper.ids), upper.next_id)
        return lowest.events + upper.events

    def _end_turn(self, churn: Churn | None, events: list[Event], nodes_read: int) -> None:
        record_turn(self.model, self.now)
        round_volumes(self.model)
        mark_changed(self.model, churn, events, self.version)
        self.events += events
        self.nodes_read += nodes_read


def _rebuild_levels(model: Model, due: Due) -> bool:
    """Returns whether it has replaced any."""
    if not any(due):
        return False
    window = Window(model, model.focus.nodes)
    built = fresh_levels(model, window) if due.rebuild else better_levels(model, window, finer_too=due.thorough_check)
    if built is not None:
        put_under(model, window.communities, built)
        model.set_resolutions(model.focus.tenants, [built.resolutions])
    if due.rebuild:
        model.tenants.set(model.focus.tenants, levels_volume=model.focus.volume, levels_churn=0.0)
    return built is not None
