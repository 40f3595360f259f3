"""What must be written to go from the stored communities to new ones, and nothing more."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from graphdb_comm.core.cover import Cover, membership_scores
from graphdb_comm.core.kernels import positions_in
from graphdb_comm.core.names import has_long_key, key_kind
from graphdb_comm.core.snapshot import DRIFT, LINKS, STRENGTH, Nodes, Placements, Stray, Totals
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.edits import Edit
from graphdb_comm.live.fingerprints import differ
from graphdb_comm.live.stable_ids import Event, match_ids


@dataclass
class Plan:
    nodes: Nodes  # as they were read; one with no element id is to be created
    edits: list[Edit]
    cover: Cover
    ids: np.ndarray  # by community number
    placements: Placements  # what the nodes are to hold
    written: np.ndarray  # the nodes for which that differs from what they hold
    moved: np.ndarray  # those of them whose communities differ
    strays: list[Stray]
    summaries: list[dict[str, Any]]  # the new and the changed
    ended_ids: list[int]
    events: list[Event]
    totals: Totals
    is_whole: bool  # `nodes` are all that there are

    @property
    def new_nodes(self) -> np.ndarray:
        return self.nodes.element_ids.missing()

    @property
    def rows(self) -> int:
        """How many things it writes."""
        nodes = len(self.written) + len(self.strays) + len(self.new_nodes)
        return nodes + len(self.edits) + len(self.summaries) + len(self.ended_ids) + len(self.events)


def make_plan(
    current: ChangedGraph, cover: Cover, churn: np.ndarray, changed_links: int, labels: dict[int, Any] | None = None
) -> Plan:
    """`churn` is by old community number, and goes on with that number. `labels` name all that have a name."""
    stable = match_ids(current, cover)
    stored, loaded, totals = current.stored, current.loaded, current.totals
    placed = loaded & (cover.counts > 0)
    salt, seen = current.salt, current.seen
    scores = membership_scores(current.graph, cover)
    placements = Placements(cover.counts, stable.ids[cover.communities], scores, salt, seen, np.zeros_like(loaded))

    moved, relisted = _compare(stored, placements, cover)
    # A damaged node that is not the analysis's own gets here only when it may be overwritten.
    written = loaded & (moved | relisted | stored.damaged | (placed & differ(stored.seen, seen)))
    kept = np.where(written[:, None], seen, stored.seen)[placed]
    names, whole = current.snapshot.nodes.names, current.snapshot.whole
    nodes, link_ends, volume = current.unloaded_totals
    totals = Totals(
        next_id=stable.next_id,
        next_salt=totals.next_salt + int((salt != stored.salt).sum()),
        nodes=nodes + len(kept),
        link_ends=link_ends + int(kept[:, LINKS].sum()),
        volume=volume + float(kept[:, STRENGTH].sum()),
        changed_links=changed_links,
        key_kind=key_kind(names) if whole else totals.key_kind,
        long_keys=has_long_key(names[placed]) or (totals.long_keys and not whole),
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
        summaries=_changed_summaries(current, cover, stable.ids, stable.sizes, churn, labels),
        ended_ids=np.setdiff1d(current.ids[current.summary_size > 0], stable.ids).tolist(),
        events=stable.events,
        totals=totals,
        is_whole=whole,
    )


def _compare(stored: Placements, new: Placements, cover: Cover) -> tuple[np.ndarray, np.ndarray]:
    """Which nodes have other communities or another primary one, and which have other lists at all."""
    moved = stored.counts != new.counts
    alike = np.flatnonzero(~moved)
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
    cover: Cover,
    ids: np.ndarray,
    sizes: np.ndarray,
    old_churn: np.ndarray,
    labels: dict[int, Any] | None,
) -> list[dict[str, Any]]:
    volume = current.volumes(cover)
    churn = np.zeros(len(ids))
    churn[: len(old_churn)] = old_churn
    numbers = np.flatnonzero(ids >= 0)
    # New ids are above all old ones, so they land on the added row of zeros.
    before = np.searchsorted(current.ids, ids[numbers])
    changed = sizes[numbers] != np.append(current.summary_size, 0)[before]
    changed |= np.abs(volume[numbers] - np.append(current.summary_volume, 0)[before]) > DRIFT * volume[numbers]
    changed |= churn[numbers] != np.append(current.old_churn, 0)[before]
    if labels is not None:
        names = [*(summary.name for summary in current.summaries), None]
        changed |= np.array([labels.get(n) != names[at] for n, at in zip(numbers.tolist(), before, strict=True)], bool)
    return [
        {
            "id": int(ids[number]),
            "size": int(sizes[number]),
            "volume": float(volume[number]),
            "churn": float(churn[number]),
        }
        | ({} if labels is None else {"name": labels.get(number)})
        for number in numbers[changed].tolist()
    ]
