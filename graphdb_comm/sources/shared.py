"""`via`: links between the members that reach the same node.

The model remembers what each member shares, and how many members each shared node has. So a change costs the members of
the shared nodes that it touches. A shared node counts as another one in each tenant.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.projection import Projection
from graphdb_comm.changes.nodes import rows_by_key
from graphdb_comm.core.edge_list import inverse, rank_order
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.ordering import distinct, numbered, stable_order
from graphdb_comm.core.snapshot import DRIFT, NO_LINKS, Incidence, Links, OddWeights, Snapshot
from graphdb_comm.errors import InputError
from graphdb_comm.model.model import Model
from graphdb_comm.model.ragged import Lists
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.runtime.capacity import require_memory
from graphdb_comm.runtime.progress import task
from graphdb_comm.sources.newcomer import Newcomer, Ties
from graphdb_comm.sources.patches import remember
from graphdb_comm.sources.reader import GraphReader
from graphdb_comm.sources.source import Patch, Reading
from graphdb_comm.sources.strongest import are_few, chosen_again, chosen_for_newcomer
from graphdb_comm.store.graph.selection import SharedKind

MOST_STEPS = 50_000_000_000  # the sum of the squares of the shared nodes' member counts: some minutes of work
_CROWDS_LISTED = 1_000


class SharedNodes:
    is_direct = False

    def __init__(self, kinds: Sequence[SharedKind], similarity: str, top_k: int | None, *, weighted: bool) -> None:
        self._kinds, self._similarity, self._top_k, self._weighted = kinds, similarity, top_k, weighted
        self._factors = np.array([kind.weight for kind in kinds], np.float64)
        self._limits = np.array([kind.max_shared or np.inf for kind in kinds])

    def read(self, graph: GraphReader, snapshot: Snapshot, loaded: np.ndarray | None) -> None:
        asked = np.arange(len(snapshot.nodes.names)) if loaded is None else np.flatnonzero(loaded)
        nodes = snapshot.nodes if loaded is None else snapshot.nodes.take(asked)
        parts, odd = zip(*(graph.shares(nodes, kind) for kind in self._kinds), strict=True)
        counts = [len(part.shared_ids) for part in parts]
        members, weights = np.concatenate([it.members for it in parts]), np.concatenate([it.weights for it in parts])
        shared = np.concatenate([it.shared + sum(counts[:at]) for at, it in enumerate(parts)]).astype(np.int64)
        in_tenant, shared = numbered(shared << 31 | pd.factorize(nodes.tenants)[0][members] + 1)
        ids = ElementIds.joined([part.shared_ids for part in parts])[in_tenant >> 31]
        incidence = Incidence(asked[members].astype(np.int32), shared.astype(np.int32), weights, ids)
        snapshot.incidence = incidence.take(stable_order(members.astype(np.int64)))
        snapshot.shared_kinds = np.repeat(np.arange(len(parts), dtype=np.int32), counts)[in_tenant >> 31]
        if self._weighted:
            snapshot.odd_weights = reduce(OddWeights.plus, odd, snapshot.odd_weights)

    def further(self, graph: GraphReader, model: Model, snapshot: Snapshot, loaded: np.ndarray) -> list[str]:
        """A member is about to be linked to those whom the model has at a shared node. But others may have come or
        gone since, and the element id may be another node's by now."""
        incidence, nodes = snapshot.incidence, snapshot.nodes
        assert incidence
        members, tenants = rows_by_key(model, nodes), model.tenant_rows(nodes.tenants, adding=False)
        addresses = model.addresses_of(incidence.shared_ids)[incidence.shared]
        rows, known = model.shared_by_address.find(addresses, tenants[incidence.members]), model.shares.of(members)
        is_new = ~np.isin(members[incidence.members] << 32 | rows + 1, members[known.owners] << 32 | known.targets + 1)
        joined = distinct(incidence.shared[is_new & ~self._are_crowded(model, rows)])
        if not len(joined):
            return []
        ids = incidence.shared_ids[joined]
        found = graph.sharers(ids)
        listed = model.shared_by_address.all(model.addresses_of(ids[np.flatnonzero([it is not None for it in found])]))
        read = nodes.element_ids[np.flatnonzero(loaded)].tolist()
        return sorted(_disagreeing(model, listed, ids.tolist(), found).difference(read))

    def follow(self, model: Model, reading: Reading) -> Patch:
        changed, shared = self._take_shares(model, reading)
        is_complete = reading.loaded is None
        if is_complete:
            self._set_crowds_apart(model, reading, shared)
        if is_complete and (reading.is_thorough or not are_few(len(changed), len(reading.row_of))):
            patch = Patch(self._all_links(model, reading, shared).numbered(reading.row_of), reading.replaced)
        elif self._top_k:
            links_from = partial(self._links_from, model, reading.graph)
            patch = Patch(chosen_again(model.projected, links_from, self._top_k, changed), NO_ROWS)
        else:
            patch = Patch(self._links_from(model, reading.graph, changed, None).once(), changed)
        if self._top_k:  # who chooses again depends on the old choices, as they were before any sum or threshold
            remember(model.projected, patch)
        return patch._replace(
            rows=patch.rows if self._weighted else patch.rows._replace(weights=np.sign(patch.rows[2]))
        )

    def would_link(self, graph: GraphReader, model: Model, newcomer: Newcomer) -> Ties:
        is_full = self._room(model, newcomer.shared) < 1
        if not len(members := model.sharers(own := newcomer.shared[~is_full])):
            return Ties()
        members = members[rank_order(model.nodes.now.name[members])] if self._top_k else members
        lists = model.shares.of(members)
        counts = self._room(model, lists.targets) >= np.isin(lists.targets, newcomer.shared)
        owners, targets, last = lists.owners[counts], lists.targets[counts], len(members)
        shared, places = numbered(np.append(targets, own))
        incidence = Incidence(
            np.append(owners, np.full(len(own), last)).astype(np.int32),
            places.astype(np.int32),
            np.append(lists.values[counts], np.ones(len(own))),
            model.ids_at(model.shared.now.address[shared]),
        )
        factors = self._factors[model.shared.now.kind[shared]]
        links = Projection(incidence, last + 1, self._similarity, None, factors).links_from(np.array([last]), None)
        weights = np.zeros(last)
        weights[links.targets] = links.weights
        if self._top_k:
            weights *= chosen_for_newcomer(model.projected, members, weights, self._top_k)
        is_cause = np.isin(targets, own) & (weights[owners] > 0)
        owners, weights = owners[is_cause], weights if self._weighted else np.sign(weights)
        return Ties(members[owners], weights[owners] / np.bincount(owners)[owners], targets[is_cause].astype(np.int64))

    def _room(self, model: Model, rows: np.ndarray, *, was: bool = False) -> np.ndarray:
        """For how many more members, under `max_shared`. An earlier selection may have had more kinds."""
        table = model.shared.was if was else model.shared.now
        return self._limits.take(table.kind[rows], mode="clip") - table.members[rows]

    def _are_crowded(self, model: Model, rows: np.ndarray, *, was: bool = False) -> np.ndarray:
        return self._room(model, rows, was=was) < 0

    def _take_shares(self, model: Model, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
        """Returns the members whose links may change, and the model's row for each shared node that was read."""
        incidence, replaced, table = reading.snapshot.incidence, reading.replaced_rows(model), model.shared
        assert incidence
        shared = _shared_rows(model, reading)
        places, targets = np.searchsorted(replaced, reading.row_of[incidence.members]), shared[incidence.shared]
        order = stable_order(places << 31 | targets)
        counts = np.bincount(places, minlength=len(replaced))
        new, old = Lists(counts, targets[order].astype(np.int32), incidence.weights[order]), model.shares.of(replaced)
        differing = np.flatnonzero(new.differ(old, DRIFT))
        new, old = new.take(differing), old.take(differing)
        model.set_shares(replaced[differing], new)

        touched, place = numbered(np.append(new.targets, old.targets))
        has_new_total = sum_by(place, np.append(new.values, -old.values), len(touched)) != 0
        is_crowded, was_crowded = (self._are_crowded(model, touched, was=was) for was in (False, True))
        is_reweighed = has_new_total & ~is_crowded & (self._similarity == "resource_allocation")
        affected = np.append(touched[(is_crowded != was_crowded) | is_reweighed], table.changed("kind"))
        if table.committed_count:
            _name_crowds(model, reading, touched[is_crowded & ~was_crowded], self._limits)
        changed = [replaced[differing], model.sharers(affected[affected < table.committed_count])]
        if self._top_k:  # ties go by the keys
            changed.append(model.nodes.changed("name"))
        return distinct(np.concatenate(changed)), shared

    def _set_crowds_apart(self, model: Model, reading: Reading, shared: np.ndarray) -> None:
        snapshot = reading.snapshot
        if (incidence := snapshot.incidence) and np.isfinite(self._limits).any():
            is_crowded = self._are_crowded(model, shared)[incidence.shared]
            snapshot.incidence, snapshot.crowded = incidence.take(~is_crowded), incidence.take(is_crowded)

    def _all_links(self, model: Model, reading: Reading, shared: np.ndarray) -> Links:
        incidence = reading.snapshot.incidence
        assert incidence
        projection = self._projection(reading.graph, incidence, len(reading.row_of), model.shared.now.kind[shared])
        with task("Comparing the members", float(np.square(incidence.member_counts).sum())) as progress:
            return projection.links(progress.advance)

    def _links_from(self, model: Model, graph: GraphReader, nodes: np.ndarray, top_k: int | None) -> Links:
        """From what the model remembers of these nodes, and of all who share anything with them."""
        if not len(nodes):
            return NO_LINKS
        own = distinct(model.shares.of(nodes).targets)
        members = np.union1d(nodes, model.sharers(own[~self._are_crowded(model, own)]))
        order = rank_order(model.nodes.now.name[members]) if top_k else np.arange(len(members))
        lists = model.shares.of(members[order])
        counts = ~self._are_crowded(model, lists.targets)
        shared, places = numbered(lists.targets[counts])
        ids = model.ids_at(model.shared.now.address[shared])
        incidence = Incidence(lists.owners[counts].astype(np.int32), places.astype(np.int32), lists.values[counts], ids)
        projection = self._projection(graph, incidence, len(members), model.shared.now.kind[shared])
        asked = inverse(order)[np.searchsorted(members, nodes)].astype(np.int64)
        return projection.links_from(asked, top_k).numbered(members[order])

    def _projection(self, graph: GraphReader, incidence: Incidence, count: int, kinds: np.ndarray) -> Projection:
        """One that cannot fit is refused before it is built."""
        sizes = incidence.member_counts.astype(np.float64)
        steps, pairs = int(sizes @ sizes), min(int(sizes @ (sizes - 1)), count * (count - 1)) // 2
        try:
            if steps > MOST_STEPS:
                raise InputError(
                    f"Comparing the members takes {steps:,} steps, and the limit is {MOST_STEPS:,}. "
                    "Give a --max-shared."
                )
            way_out = "Give a --max-shared" + (" or a lower --top-k" if self._top_k else " or a --top-k")
            require_memory(count, min(pairs, count * (self._top_k or pairs)), way_out)
        except InputError as error:
            (largest,) = graph.describe(incidence.shared_ids[[int(sizes.argmax())]].tolist())
            raise InputError(f"{error} The most members, {int(sizes.max()):,}, share {largest}.") from None
        return Projection(incidence, count, self._similarity, self._top_k, self._factors[kinds])


def _shared_rows(model: Model, reading: Reading) -> np.ndarray:
    """For each shared node that was read. Unknown ones are added."""
    incidence, kinds, table = reading.snapshot.incidence, reading.snapshot.shared_kinds, model.shared
    assert incidence and kinds is not None
    addresses, tenants = model.addresses_of(incidence.shared_ids), np.full(len(kinds), -1)
    tenants[incidence.shared] = model.nodes.now.tenant[reading.row_of[incidence.members]]
    rows = model.shared_by_address.find(addresses, tenants)
    new = np.flatnonzero((rows < 0) & (tenants >= 0))
    rows[new] = table.add(len(new))
    table.set(rows[new], address=addresses[new], tenant=tenants[new])
    differs = (rows >= 0) & (table.now.kind[rows] != kinds)
    table.set(rows[differs], kind=kinds[differs])
    return rows


def _disagreeing(model: Model, rows: np.ndarray, shared_ids: list[str], found: list[list[str] | None]) -> set[str]:
    """The members that only the graph has at one of these shared nodes, or only the model, which has these rows."""
    members = model.sharers(rows)
    lists = model.shares.of(members)
    is_asked = np.isin(lists.targets, rows)
    at, who = model.ids_at(model.shared.now.address[lists.targets[is_asked]]), members[lists.owners[is_asked]]
    remembered = set(zip(at.tolist(), model.element_ids(who).tolist(), strict=True))
    present = {(shared, member) for shared, own in zip(shared_ids, found, strict=True) for member in own or ()}
    return {member for _, member in remembered ^ present}


def _name_crowds(model: Model, reading: Reading, rows: np.ndarray, limits: np.ndarray) -> None:
    now = model.shared.now
    if len(rows := rows[np.argsort(-now.members[rows], kind="stable")[:_CROWDS_LISTED]]):
        names = reading.graph.describe(model.ids_at(now.address[rows]).tolist())
        for name, members, limit in zip(names, now.members[rows].tolist(), limits[now.kind[rows]], strict=True):
            reading.crowds.append({"shared": name, "members": members, "max_shared": int(limit)})
