"""Where nodes are, or were: what the history keeps of each version, and how earlier versions follow from that."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.kernels import offsets_of, positions_in
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.core.snapshot import NO_LINKS, Links
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model


class Placements(NamedTuple):
    """Some nodes' memberships, with nothing that refers to a model's rows."""

    entries: np.ndarray
    names: np.ndarray
    tenants: np.ndarray  # their names
    counts: np.ndarray
    scores: np.ndarray  # by membership
    places: np.ndarray  # by membership, a row of `lines`
    lines: np.ndarray  # a community's id and its ancestors', or -1

    @property
    def top(self) -> int:
        """The highest level at which any has a community."""
        return max(int((self.lines[distinct(self.places)] >= 0).any(axis=0).sum()) - 1, 0)

    def take(self, nodes: np.ndarray) -> Placements:
        slots = positions_in(offsets_of(self.counts)[nodes], self.counts[nodes])
        return Placements._make(
            [*(column[nodes] for column in self[:4]), self.scores[slots], self.places[slots], self.lines]
        )

    def tenants_by_id(self) -> dict[int, Any]:
        """For the communities of all levels that hold any of these nodes."""
        ids, first = np.unique(self.lines[self.places], return_index=True)
        tenants = np.repeat(self.tenants, self.counts)[first // self.lines.shape[1]]
        return {id: tenant for id, tenant in zip(ids.tolist(), tenants.tolist(), strict=True) if id >= 0}

    def emptied(self, flags: np.ndarray) -> Placements:
        """The same rows, of which the flagged ones have no community."""
        slots = ~np.repeat(flags, self.counts)
        return self._replace(
            counts=np.where(flags, 0, self.counts), scores=self.scores[slots], places=self.places[slots]
        )

    @staticmethod
    def joined(parts: Sequence[Placements]) -> Placements:
        width, firsts = max(it.lines.shape[1] for it in parts), offsets_of(np.array([len(it.lines) for it in parts]))
        lines = [np.pad(it.lines, ((0, 0), (0, width - it.lines.shape[1])), constant_values=-1) for it in parts]
        places = [it.places + first for it, first in zip(parts, firsts, strict=False)]
        return Placements._make(map(np.concatenate, (*list(zip(*parts, strict=True))[:5], places, lines)))


class Superseded(NamedTuple):
    """What a version has replaced."""

    placements: Placements
    links: Links | None  # between entries, with their old weights; None where it is another graph


def placements_of(model: Model, nodes: np.ndarray, *, was: bool = False) -> Placements:
    """A node may be -1, for one that the model lacks."""
    now, table = model.nodes.now, model.communities.was if was else model.communities.now
    held, names = model.memberships.of(nodes, was=was), now.name[nodes]
    if was and names.dtype == object:
        names = np.where(np.equal(names, np.array(None)), model.nodes.was.name[nodes], names)
    rows, places = numbered(held.targets)
    lines, tenants = model.lines(rows, was=was), model.tenants.now.name[table.tenant[model.primary(nodes, was=was)]]
    return Placements(now.entry[nodes], names, tenants, held.counts, held.values, places, table.id[lines])


def superseded_by(delta: Delta) -> Superseded:
    model, reweighed = delta.model, delta.reweighed
    if not model.committed_totals.has_result:
        return Superseded(placements_of(model, np.zeros(0, np.int64)), NO_LINKS)
    links = reweighed and reweighed.links._replace(weights=reweighed.before)
    links = links and links.take((links.weights >= 0) & (delta.links.weights >= 0)).numbered(model.nodes.now.entry)
    return Superseded(placements_of(model, delta.replaced, was=True), links)


def rows_by_entry(model: Model, entries: np.ndarray) -> np.ndarray:
    """-1 for a node that the model has forgotten."""
    held = model.nodes.now.entry[: model.nodes.count]
    order = np.argsort(held, kind="stable")
    rows = np.append(order, -1)[np.searchsorted(held[order], entries)]
    return np.where(model.nodes.now.entry[rows] == entries, rows, -1)


def with_present(model: Model, versions: Sequence[Superseded], others: np.ndarray | None = None) -> Placements:
    """The rows of these versions, and then one for each of their nodes, and the `others`, as it is now.

    A node that the model still has goes by its present name.
    """
    past = Placements.joined([placements_of(model, np.zeros(0, np.int64)), *(it.placements for it in versions)])
    rows, names = rows_by_entry(model, past.entries), past.names.astype(object)
    present = model.nodes.now.name[rows].astype(object)
    is_known = (rows >= 0) & np.not_equal(present, np.array(None))
    names[is_known] = present[is_known]
    entries, first = np.unique(past.entries, return_index=True)
    last = placements_of(model, rows[first])._replace(entries=entries, names=names[first])
    rest = [] if others is None else [placements_of(model, np.setdiff1d(others, rows))]
    return Placements.joined([past._replace(names=names), last, *rest])


def earliest(placements: Placements) -> Placements:
    """Each node's first row."""
    return placements.take(np.unique(placements.entries, return_index=True)[1])
