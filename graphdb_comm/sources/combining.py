"""Sources that add up others. The model remembers each part's links, since a change of one needs the other's weight."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.ordering import distinct
from graphdb_comm.core.snapshot import Links, Snapshot
from graphdb_comm.core.vectors import scale_for
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import PairWeights
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.sources.newcomer import Newcomer, Ties
from graphdb_comm.sources.patches import remember
from graphdb_comm.sources.reader import GraphReader
from graphdb_comm.sources.source import Patch, Reading, Source

REFIT_FACTOR = 1.5  # by which the vectors' scale is off when it is set again, which reweighs all their links


@dataclass
class _Combined:
    parts: dict[str, Source]  # by the model's pairs that remember it
    is_direct = False

    def read(self, graph: GraphReader, snapshot: Snapshot, loaded: np.ndarray | None) -> None:
        for part in self.parts.values():
            part.read(graph, snapshot, loaded)

    def further(self, graph: GraphReader, model: Model, snapshot: Snapshot, loaded: np.ndarray) -> list[str]:
        return [id for part in self.parts.values() for id in part.further(graph, model, snapshot, loaded)]

    def _follow_parts(self, model: Model, reading: Reading) -> list[PairWeights]:
        for name, part in self.parts.items():
            remember(getattr(model, name), part.follow(model, reading))
        return [getattr(model, name) for name in self.parts]


@dataclass
class Sum(_Combined):
    """The sum of the parts' links, where it passes the threshold."""

    weighing: Weighing

    def follow(self, model: Model, reading: Reading) -> Patch:
        parts = self._follow_parts(model, reading)
        pairs = _pairs(parts, reading.replaced_rows(model) if reading.is_thorough else NO_ROWS)
        rows = Links.joined([pairs._replace(weights=part.weights(*pairs[:2])) for part in parts])
        return Patch(self.weighing.by_pair(rows)[0], reading.replaced if reading.is_thorough else NO_ROWS)

    def would_link(self, graph: GraphReader, model: Model, newcomer: Newcomer) -> Ties:
        ties = Ties.joined([part.would_link(graph, model, newcomer) for part in self.parts.values()])
        return ties.judged(self.weighing)


@dataclass
class Blend(_Combined):
    """The first part's links, and the second's scaled to a share of all the weight, in each tenant apart."""

    share: float

    def follow(self, model: Model, reading: Reading) -> Patch:
        own, scaled = parts = self._follow_parts(model, reading)
        renewed = reading.replaced_rows(model) if reading.is_thorough else NO_ROWS
        refitted = self._refit(model, parts, distinct(model.nodes.now.tenant[renewed]), is_anew=reading.is_anew)
        pairs = _pairs(parts, np.union1d(renewed, refitted))
        scale = model.tenants.now.vector_scale[model.nodes.now.tenant[pairs.sources]]
        weights = own.weights(*pairs[:2]), scale * scaled.weights(*pairs[:2])
        links = Weighing(negative="repel").by_pair(Links.joined([pairs._replace(weights=it) for it in weights]))[0]
        return Patch(links, reading.replaced if reading.is_thorough else NO_ROWS)

    def would_link(self, graph: GraphReader, model: Model, newcomer: Newcomer) -> Ties:
        own, scaled = (part.would_link(graph, model, newcomer) for part in self.parts.values())
        scale = model.tenants.now.vector_scale[newcomer.tenant]
        return Ties.joined([own, scaled._replace(weights=scale * scaled.weights)])

    def _refit(self, model: Model, parts: Sequence[PairWeights], renewed: np.ndarray, *, is_anew: bool) -> np.ndarray:
        """Keep each tenant's sums, and set its scale where that is too far off. Returns those tenants' nodes."""
        table, tenant, columns = model.tenants, model.nodes.now.tenant, ("unblended_weight", "nearest_weight")

        def off_scale(tenants: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            wanted = scale_for(self.share, *(getattr(table.now, column)[tenants] for column in columns))
            scale = table.now.vector_scale[tenants]
            is_off = is_anew | (np.maximum(wanted, scale) > REFIT_FACTOR * np.minimum(wanted, scale))
            return tenants[is_off], wanted[is_off]

        touched = distinct(np.concatenate([tenant[part.changes().sources] for part in parts]))
        for part, column in zip(parts, columns, strict=True):
            changes = part.changes()
            rise = changes.weights.clip(min=0) - part.weights(*changes[:2], was=True).clip(min=0)
            rise = sum_by(np.searchsorted(touched, tenant[changes.sources]), rise, len(touched))
            table.set(touched, **{column: getattr(table.now, column)[touched] + rise})
        # A running sum leaves a rest where the true one is 0, so no scale is set before a recount.
        if not len(counted := np.union1d(renewed, off_scale(touched)[0])):
            return NO_ROWS
        nodes = model.nodes_of(counted)
        for part, column in zip(parts, columns, strict=True):
            links = part.at(nodes)
            sums = sum_by(np.searchsorted(counted, tenant[links.sources]), links.weights.clip(min=0), len(counted)) / 2
            is_other = ~np.isclose(sums, getattr(table.now, column)[counted], 1e-9, 0)
            table.set(counted[is_other], **{column: sums[is_other]})
        refitted, scales = off_scale(counted)
        table.set(refitted, vector_scale=scales)
        return nodes[np.isin(tenant[nodes], refitted)]


def _pairs(parts: Sequence[PairWeights], nodes: np.ndarray) -> Links:
    """Each once: those that have changed in any part, and all at these nodes."""
    return Links.joined([links for part in parts for links in (part.changes(), part.at(nodes))]).once()
