"""The local read under `via`. A node's links follow from what it and the members around it share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graphdb_comm.algorithms.projection import incidence_of, reach
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import HEAVIEST, SHARED, Incidence, Links, Snapshot
from graphdb_comm.live.fingerprints import drifted
from graphdb_comm.store.connection import all_rows
from graphdb_comm.store.region import Region, RegionUnfit
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.shared_nodes import projected_links, read_paths
from graphdb_comm.store.summary_cache import KnownSummaries

_PAGE_SHARED = 500


class ProjectedRegion(Region):
    """The base class reads only the members' own rows here. It gives up past `most_members`."""

    def __init__(self, scope: Scope, most_members: int, known: KnownSummaries) -> None:
        super().__init__(scope, known=known)
        self._most_members, self._reach = most_members, reach(scope.selection.similarity, scope.selection.top_k)
        self._shared_of: dict[str, list[str]] = {}  # by member, for those whose paths have been read
        self._members_of: dict[str, tuple[list[str], list[float]]] = {}  # by shared node; none if it is left out
        self._met: set[str] = set()
        self._exact: set[str] = set()  # the members whose links are known
        self._followed: set[str] = set()  # those of them that have changed, with all whom that concerns

    def __len__(self) -> int:
        return len(self._shared_of)

    def load_named(self, names: Sequence[Any], *, may_rest: bool = False) -> list[Any]:
        missing = super().load_named(names)
        self.load(self._around(self._number, 1))  # a scan would have found these too
        return missing

    def load(self, element_ids: Iterable[str], may_rest: Iterable[str] = ()) -> None:
        wanted = {*element_ids, *may_rest} - self._exact
        while wanted:
            self._exact |= wanted
            self._read_paths(self._around(wanted, self._reach))
            super().load(sorted(self._met))
            changed = self._changed() - self._followed if self._reach else set()
            self._followed |= changed
            wanted = self._around(changed, self._reach) - self._exact

    def _around(self, members: Iterable[str], steps: int) -> set[str]:
        reached = set(members)
        for _ in range(steps):
            self._read_paths(reached)
            shared = {id for member in reached for id in self._shared_of[member]}
            reached.update(*(self._members_of[id][0] for id in shared))
        return reached

    def _read_paths(self, members: set[str]) -> None:
        new = sorted(members - self._shared_of.keys())
        self._meet(new)
        paths, shared_ids, odd = read_paths(self.scope, ElementIds.plain(new), np.array(new, object))
        self.odd_weights = self.odd_weights.plus(odd)
        self._shared_of |= {member: [] for member in new}
        for member, shared in set(zip(paths.sources.tolist(), paths.targets.tolist(), strict=True)):
            self._shared_of[new[member]].append(shared_ids[shared])
        unread = [id for id in shared_ids if id not in self._members_of]
        for at in range(0, len(unread), _PAGE_SHARED):
            self._read_members(unread[at : at + _PAGE_SHARED])

    def _read_members(self, shared_ids: list[str]) -> None:
        cap = self.scope.selection.max_shared or np.inf
        page = {"ids": shared_ids, "most": int(min(cap, self._most_members))}
        self._members_of |= dict.fromkeys(shared_ids, ([], []))
        text = self.scope.statement("read/sharers")
        for at, is_crowded, members, weights in all_rows(self.scope.connection, text, page=page, heaviest=HEAVIEST):
            if is_crowded and cap > self._most_members:
                raise RegionUnfit
            self._members_of[shared_ids[at]] = members, weights
            self._meet(members)

    def _meet(self, members: Iterable[str]) -> None:
        self._met.update(members)
        if len(self._met) > self._most_members:
            raise RegionUnfit

    def _with_incidence(self) -> tuple[Snapshot, Incidence]:
        snapshot = super().snapshot()
        ids = snapshot.nodes.element_ids.tolist()
        rank = dict(zip(ids, range(len(ids)), strict=True))
        rows = [
            (rank[member], at, weight)
            for at, (members, weights) in enumerate(self._members_of.values())
            for member, weight in zip(members, weights, strict=True)
            if member in rank  # else it has just been deleted
        ]
        members, shared, weights = np.array(rows).reshape(-1, 3).T
        incidence = incidence_of(members, shared.astype(np.int64), weights, list(self._members_of), summed=True)
        return replace(snapshot, loaded=np.array([id in self._exact for id in ids], np.bool_)), incidence

    def _changed(self) -> set[str]:
        (snapshot, incidence) = self._with_incidence()
        stored = snapshot.nodes.stored
        differs = snapshot.loaded & drifted(stored.seen[:, SHARED], incidence.mix(stored.salt))
        return set(snapshot.nodes.element_ids[differs].tolist())

    def snapshot(self) -> Snapshot:
        snapshot, incidence = self._with_incidence()
        links = projected_links(self.scope, incidence, len(snapshot.loaded))
        known = snapshot.loaded[links.sources] | snapshot.loaded[links.targets]
        return replace(snapshot, links=Links(*(column[known] for column in links)), incidence=incidence)
