"""What must be written to go from the stored communities to new ones, and nothing more."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover, membership_scores
from graphdb_comm.core.kernels import positions_in
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.names import has_long_key, key_kind
from graphdb_comm.core.ordering import distinct
from graphdb_comm.core.snapshot import DRIFT, LINKS, SHARED, STRENGTH, Nodes, Placements, Stray, Totals
from graphdb_comm.core.summaries import Summaries, SummaryChanges
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.edits import Edits
from graphdb_comm.live.fingerprints import differ, drifted
from graphdb_comm.live.hubs import carry_forward, want_restless
from graphdb_comm.live.inner_changes import with_changed_links
from graphdb_comm.live.levels import LevelsPlan, plan_levels
from graphdb_comm.live.link_changes import LinkChanges
from graphdb_comm.live.stable_ids import Event, StableIds, match_ids

_MOST_LOOSE_ENDS = 200


class Outcome(NamedTuple):
    """What a run or an update has made of the graph."""

    cover: Cover
    churn: np.ndarray  # by old community number, and it goes on with that number
    changed_links: int  # since the last full run
    labels: dict[int, Any] | None = None  # by number, of all that have a name
    levels: Levels | None = None  # over `cover`, where they have been built anew


@dataclass
class Plan:
    nodes: Nodes  # as they were read; one with no element id is to be created
    edits: Edits
    cover: Cover
    ids: np.ndarray  # by community number
    placements: Placements  # what the nodes are to hold
    written: np.ndarray  # the nodes for which that differs from what they hold
    moved: np.ndarray  # those of them whose communities differ
    strays: list[Stray]
    summaries: SummaryChanges
    has_names: bool  # else the summaries keep whatever name they have
    events: list[Event]
    levels: LevelsPlan
    changed_ids: list[int]  # the communities, of any level, whose members or inner links have changed
    totals: Totals
    is_whole: bool  # `nodes` are all that there are

    @property
    def new_nodes(self) -> np.ndarray:
        return self.nodes.element_ids.missing()

    @property
    def rows(self) -> int:
        """How many things it writes."""
        nodes = len(self.written) + len(self.strays) + len(self.new_nodes)
        own = sum(
            len(it.summaries.rows.ids) + len(it.summaries.ended_ids) + len(it.events) for it in (self, self.levels)
        )
        return nodes + self.edits.pair_count + own


def make_plan(current: ChangedGraph, change: LinkChanges | None, outcome: Outcome) -> Plan:
    """With no `change`, every community counts as changed."""
    cover, stored, loaded = outcome.cover, current.stored, current.loaded
    stable, hubs = match_ids(current, cover), change.hubs if change else None
    scores = membership_scores(current.graph, cover)
    placements = Placements(
        cover.counts, stable.ids[cover.communities], scores, current.salt, current.seen, np.zeros_like(loaded)
    )
    moved, relisted = _compare(stored, placements, cover, loaded)
    renumbered = np.zeros_like(moved)
    renumbered[cover.nodes[cover.communities >= len(current.ids)]] = True
    unread = want_restless(current, hubs, moved) if hubs else np.zeros(0)
    levels = plan_levels(current, change, cover, stable, moved | renumbered, outcome.levels)
    current.stop_if_wanting(is_last_chance=True)

    before = current.summaries.of(stable.ids)
    rechained = (before.ancestry(levels.ancestry.shape[1]) != levels.ancestry).any(axis=1)
    rechained |= (before.depth > 0) & (not levels.resolutions)
    placed = loaded & (cover.counts > 0)
    # A damaged node that is not the analysis's own gets here only when it may be overwritten.
    written = moved | relisted | stored.damaged | np.append(rechained, False)[cover.primary()]
    is_stale = differ(stored.seen, current.seen) | drifted(stored.seen[:, SHARED], current.seen[:, SHARED])
    written = loaded & (written | (placed & is_stale))
    if hubs:
        written |= carry_forward(current, hubs, cover, unread, placements)

    lines = np.column_stack([stable.ids, levels.ancestry])
    changed = (
        lines if change is None else with_changed_links(change, cover, lines, saw_both_ends=current.snapshot.scanned)
    )
    events = [*stable.events, *(event for _, event in levels.events)]
    changed_ids = distinct(np.append(changed, np.array([event.community for event in events], np.int64)))
    changed_ids = changed_ids[np.isin(changed_ids, lines[stable.ids >= 0])]
    totals = _totals(current, placed, written)._replace(
        next_id=levels.next_id,
        changed_links=outcome.changed_links,
        resolutions=levels.resolutions,
        levels_volume=levels.volume,
        loose_ends=_loose_ends(current, change, placements) if levels.resolutions else (),
    )
    return Plan(
        nodes=current.snapshot.nodes,
        edits=current.edits,
        cover=cover,
        ids=stable.ids,
        placements=placements,
        written=np.flatnonzero(written),
        moved=np.flatnonzero(moved),
        strays=current.snapshot.strays,
        summaries=_changed_summaries(current, outcome, stable, levels, before, rechained),
        has_names=outcome.labels is not None,
        events=stable.events,
        levels=levels,
        changed_ids=changed_ids.tolist(),
        totals=totals,
        is_whole=current.snapshot.whole,
    )


def _totals(current: ChangedGraph, placed: np.ndarray, written: np.ndarray) -> Totals:
    totals, stored, names, whole = current.totals, current.stored, current.snapshot.nodes.names, current.snapshot.whole
    links, strength = (np.where(written, current.seen[:, at], stored.seen[:, at])[placed] for at in (LINKS, STRENGTH))
    nodes, link_ends, volume = current.unloaded_totals
    return totals._replace(
        next_salt=totals.next_salt + int((current.salt != stored.salt).sum()),
        nodes=nodes + len(links),
        link_ends=link_ends + int(links.sum()),
        volume=volume + float(strength.sum()),
        key_kind=key_kind(names) if whole else totals.key_kind,
        long_keys=has_long_key(names[placed]) or (totals.long_keys and not whole),
    )


def _loose_ends(current: ChangedGraph, change: LinkChanges | None, placements: Placements) -> list[int]:
    """The next scan finds only the other end of what was seen here, and has to know where to look for a cut."""
    if current.snapshot.scanned or change is None:
        return []
    seen_here = placements.take(np.flatnonzero(change.unexplained & (current.stored.counts > 0))).ids
    return list(dict.fromkeys([*current.totals.loose_ends, *seen_here.tolist()]))[-_MOST_LOOSE_ENDS:]


def _compare(stored: Placements, new: Placements, cover: Cover, loaded: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which nodes have other communities or another primary one, and which have other lists at all."""
    moved = stored.counts != new.counts
    alike = np.flatnonzero(~moved & loaded)
    was, slots = stored.take(alike), positions_in(cover.offsets[alike], new.counts[alike])
    owner = np.repeat(alike, was.counts)
    relisted = np.zeros_like(moved)
    relisted[owner[(was.ids != new.ids[slots]) | (was.scores != new.scores[slots])]] = True
    moved[owner[(was.ids != new.ids[slots]) & (slots == cover.offsets[owner])]] = True
    doubtful = np.flatnonzero((relisted & ~moved)[owner])
    before, after = (ids[doubtful][np.lexsort((ids[doubtful], owner[doubtful]))] for ids in (was.ids, new.ids[slots]))
    moved[owner[doubtful][before != after]] = True
    return moved, relisted


def _changed_summaries(
    current: ChangedGraph,
    outcome: Outcome,
    stable: StableIds,
    levels: LevelsPlan,
    before: Summaries,
    rechained: np.ndarray,
) -> SummaryChanges:
    ids, labels, volume = stable.ids, outcome.labels, current.volumes(outcome.cover)
    churn = np.pad(outcome.churn, (0, len(ids) - len(outcome.churn)))
    changed = rechained | (stable.sizes != before.size) | (np.abs(volume - before.volume) > DRIFT * volume)
    changed |= (churn != before.churn) | (levels.parent_churn != before.parent_churn)
    names = before.name
    if labels is not None:
        changed |= np.array([labels.get(number) != name for number, name in enumerate(names)], np.bool_)
        names = np.fromiter(map(labels.get, range(len(ids))), object, len(ids))
    at = np.flatnonzero(changed & (ids >= 0))
    more = {"parent_churn": levels.parent_churn[at], "ancestors": levels.ancestry[at], "name": names[at]}
    return SummaryChanges(
        current.snapshot.summaries,
        Summaries.of_columns(ids[at], stable.sizes[at], volume[at], churn[at], **more),
        current.ids[(current.summaries.size > 0) & ~np.isin(current.ids, ids)].tolist(),
    )
