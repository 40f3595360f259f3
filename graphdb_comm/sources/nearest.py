"""`embedding`: links from each node to those of its tenant whose vectors are nearest.

The model remembers each vector's digest, and the links. The vectors themselves are in a cache. An ordinary scan reads
only a fingerprint of each, which the server works out, and fetches those that have another than before.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graphdb_comm.algorithms.nearest import Nearest
from graphdb_comm.core.edge_list import inverse, rank_order
from graphdb_comm.core.ordering import distinct, grouped
from graphdb_comm.core.snapshot import Links, Snapshot
from graphdb_comm.core.vectors import (
    NO_NUMBERS,
    NO_VECTOR,
    OTHER_LENGTH,
    ZERO,
    Closeness,
    commonest_length,
    require_memory_for,
    warn_of_odd_vectors,
)
from graphdb_comm.errors import InputError
from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.runtime.progress import task
from graphdb_comm.sources.newcomer import BY_VECTOR, Newcomer, Ties
from graphdb_comm.sources.reader import GraphReader
from graphdb_comm.sources.source import NeedsScan, Patch, Reading
from graphdb_comm.sources.strongest import are_few, chosen_again, chosen_for_newcomer
from graphdb_comm.sources.vector_cache import VectorCache


@dataclass
class NearestVectors:
    closeness: Closeness
    cache: VectorCache
    is_direct = False

    def read(self, graph: GraphReader, snapshot: Snapshot, loaded: np.ndarray | None) -> None:
        if loaded is None:
            nodes = snapshot.nodes
            snapshot.widths, snapshot.fingerprints = np.zeros(len(nodes.names), np.int32), np.zeros(len(nodes.names))
            for page in graph.vectors(nodes.element_ids, nodes.names, with_values=False):
                snapshot.widths[page.places], snapshot.fingerprints[page.places] = page.widths, page.fingerprints
            require_memory_for(snapshot.widths)

    def further(self, graph: GraphReader, model: Model, snapshot: Snapshot, loaded: np.ndarray) -> list[str]:
        return []

    def follow(self, model: Model, reading: Reading) -> Patch:
        now, replaced, present = model.nodes.now, reading.replaced_rows(model), self._present(reading)
        gone = np.setdiff1d(replaced, reading.row_of[present], True)
        model.nodes.set(gone[(now.width[gone] != 0) | (now.vector[gone] != 0)], vector=0.0, digest=0, width=0)
        self._fetch(model, reading.graph, reading.row_of[self._doubted(model, reading, present)])

        changed = self._changed(model, replaced)
        tenants = distinct(now.tenant[replaced if reading.is_anew else changed])
        members = model.nodes_of(tenants) if len(tenants) else NO_ROWS
        lacking = members[now.digest[members] != 0]
        if len(lacking := lacking[self.cache.lacks(now.digest[lacking])]):
            if self._fetch(model, reading.graph, lacking) < len(lacking) and reading.loaded is not None:
                raise NeedsScan
            changed = self._changed(model, np.union1d(replaced, lacking))

        is_changed, patches = np.isin(members, changed) | reading.is_anew, []
        with task("Finding the nearest neighbours", len(members)) as progress:
            for tenant, own in grouped(now.tenant[members]):
                patches.append(self._in_tenant(model, tenant, members[own], is_changed[own], progress.advance))
        if reading.loaded is None:
            _warn_of_odd(model, reading)
        if reading.replaced is None:
            self.cache.keep_only(now.digest[: model.nodes.count])
        cleared = np.concatenate([NO_ROWS, *(it.cleared for it in patches)])
        return Patch(Links.joined([it.rows for it in patches]), cleared)

    def would_link(self, graph: GraphReader, model: Model, newcomer: Newcomer) -> Ties:
        if newcomer.vector is None or not (width := int(model.tenants.now.vector_width[newcomer.tenant])):
            return Ties()
        (vector,), (fault,) = self.closeness.prepared([newcomer.vector], width)
        if fault <= 0:
            raise InputError(f"The vector must be {width:,} finite numbers, like the graph's, and not all zeros.")
        now, members = model.nodes.now, model.nodes_of(newcomer.tenant)
        usable = members[(now.width[members] == width) & (now.digest[members] != 0)]

        def fetch(places: np.ndarray) -> None:
            rows = usable[places]
            for page in graph.vectors(model.element_ids(rows), now.name[rows], with_values=True):
                vectors, faults = self.closeness.prepared(page.values, width)
                self.cache.add(vectors[faults > 0])

        places, matrix = self.cache.table(newcomer.tenant, now.digest[usable], width, fetch)
        _, targets, weights = Nearest(matrix, self.closeness).weights_to(vector)
        nodes = usable[places[targets]]
        is_chosen = chosen_for_newcomer(model.nearest, nodes, weights, self.closeness.top_k)
        return Ties(nodes[is_chosen], weights[is_chosen], np.full(int(is_chosen.sum()), BY_VECTOR))

    @staticmethod
    def _present(reading: Reading) -> np.ndarray:
        """The places of the nodes that were read in full and have a row."""
        return np.flatnonzero((reading.row_of >= 0) & (True if reading.loaded is None else reading.loaded))

    def _doubted(self, model: Model, reading: Reading, present: np.ndarray) -> np.ndarray:
        """Those whose vectors are to be fetched. A fingerprint shows a direction, and so does not serve distances."""
        widths, fingerprints, now = reading.snapshot.widths, reading.snapshot.fingerprints, model.nodes.now
        if widths is None or fingerprints is None or reading.is_thorough:
            return present
        rows, widths = reading.row_of[present], widths[present].clip(min=0)
        differs = (widths != now.width[rows]) | ((widths > 0) & (fingerprints[present] != now.vector[rows]))
        tells_nothing = np.isinf(fingerprints[present]) | ((widths > 0) & self.closeness.is_by_distance(widths))
        return present[differs | tells_nothing]

    def _fetch(self, model: Model, graph: GraphReader, rows: np.ndarray) -> int:
        """Tell the model and the cache of these nodes' vectors. Returns how many of the nodes were there."""
        fingerprints, widths, digests = (
            np.zeros(len(rows)),
            np.zeros(len(rows), np.int32),
            np.zeros(len(rows), np.int64),
        )
        found, now = 0, model.nodes.now
        for page in graph.vectors(model.element_ids(rows), now.name[rows], with_values=True) if len(rows) else ():
            found += len(page.places)
            for width, own in grouped(page.widths.clip(min=0)):
                if width:
                    vectors, faults = self.closeness.prepared([page.values[at] for at in own.tolist()], width)
                    widths[page.places[own]], fingerprints[page.places[own]] = width, page.fingerprints[own]
                    digests[page.places[own[faults > 0]]] = self.cache.add(vectors[faults > 0])
        differs = (fingerprints != now.vector[rows]) | (widths != now.width[rows]) | (digests != now.digest[rows])
        model.nodes.set(rows[differs], vector=fingerprints[differs], width=widths[differs], digest=digests[differs])
        return found

    @staticmethod
    def _changed(model: Model, among: np.ndarray) -> np.ndarray:
        """With those that have another key, since ties go by the keys."""
        now, renamed = model.nodes.now, model.nodes.changed("name")
        bare = among[(now.digest[among] == 0) & (model.nearest.counts(among) > 0)]
        return distinct(
            np.concatenate([model.nodes.changed("digest", "width"), renamed[now.digest[renamed] != 0], bare])
        )

    def _in_tenant(
        self, model: Model, tenant: int, members: np.ndarray, is_changed: np.ndarray, advance: Callable[[float], None]
    ) -> Patch:
        now, width = model.nodes.now, commonest_length(model.nodes.now.width[members])
        is_like_before = width == model.tenants.now.vector_width[tenant]
        model.tenants.set(np.array([tenant]), vector_width=width)
        usable = members[(now.width[members] == width) & (now.digest[members] != 0)]
        order = rank_order(now.name[usable])
        search, rank = Nearest(self.cache.matrix(now.digest[usable[order]], width or 1), self.closeness), inverse(order)

        def links_from(nodes: np.ndarray, top_k: int | None) -> Links:
            own = np.intersect1d(usable, nodes, True, return_indices=True)[1]
            return search.links_from(rank[own], top_k).numbered(usable[order])

        if is_like_before and not is_changed.all() and are_few(int(is_changed.sum()), len(members)):
            return Patch(chosen_again(model.nearest, links_from, self.closeness.top_k, members[is_changed]), NO_ROWS)
        return Patch(search.links(advance).numbered(usable[order]), members)


def _warn_of_odd(model: Model, reading: Reading) -> None:
    now, rows, widths = model.nodes.now, reading.row_of, reading.snapshot.widths
    assert widths is not None
    is_other = widths != model.tenants.now.vector_width[now.tenant[rows]]
    faults = {NO_VECTOR: widths == 0, NO_NUMBERS: widths < 0, OTHER_LENGTH: is_other, ZERO: now.digest[rows] == 0}
    warn_of_odd_vectors(reading.snapshot.nodes.names, np.select(list(faults.values()), list(faults), 1))
