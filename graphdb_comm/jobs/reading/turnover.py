"""Who joined and who left each community, version by version."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import name_array, rank_order
from graphdb_comm.core.ordering import distinct
from graphdb_comm.jobs.reading.timeline import timeline
from graphdb_comm.jobs.reading.view import View
from graphdb_comm.model.placements import Placements, Superseded


class Turnover:
    """Of the nodes in view, in the versions up to the view's. It goes by ids, and so serves all levels.

    A *move* is one node's change in one version. An id and a move are packed into one number, which sorts by the id.
    It holds nothing of the model, and may outlive the view.
    """

    def __init__(self, view: View, replaced: Mapping[int, Superseded]) -> None:
        line = timeline(view, replaced)
        before, after = line.steps()
        old, new = line.placements.take(before), line.placements.take(after)
        self._versions, self._names = line.versions[before], old.names
        self._tenants = np.where(new.counts > 0, new.tenants, old.tenants)
        had, has = _packed(old), _packed(new)
        self._joined, self._left = (np.setdiff1d(*both, assume_unique=True) for both in ((has, had), (had, has)))

    def joined(self, version: int, community: int) -> list[Any]:
        return self._keys(self._moves(self._joined, version, community))

    def left(self, version: int, community: int) -> list[Any]:
        return self._keys(self._moves(self._left, version, community))

    def tenants(self) -> dict[int, Any]:
        """By id, for each community that a node has joined or left."""
        ids, moves = np.divmod(np.append(self._left, self._joined), max(len(self._versions), 1))
        ids, first = np.unique(ids, return_index=True)
        return dict(zip(ids.tolist(), self._tenants[moves[first]].tolist(), strict=True))

    def _moves(self, packed: np.ndarray, version: int, community: int) -> np.ndarray:
        base = community * len(self._versions)
        start, end = np.searchsorted(packed, base + np.searchsorted(self._versions, [version, version + 1]))
        return packed[start:end] - base

    def _keys(self, moves: np.ndarray) -> list[Any]:
        names = name_array([name for name in self._names[moves].tolist() if name is not None])
        return list(names[rank_order(names)].tolist())


def _packed(placements: Placements) -> np.ndarray:
    ids, count = placements.lines[placements.places].astype(np.int64), len(placements.counts)
    moves = np.repeat(np.arange(count), placements.counts)
    return distinct((ids * count + moves[:, None])[ids >= 0])
