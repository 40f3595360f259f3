"""Under `partition_by`: each tenant that a change touches is updated in a model of its own, as if it were alone."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import offsets_of, sum_by
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.ordering import distinct, grouped
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model, Totals
from graphdb_comm.model.pairs import LinkChanges, PairWeights
from graphdb_comm.model.stable_ids import Event

_OWN_TOTALS = ("start_resolution", "levels_volume", "changed_links")


def update_tenants(model: Model, changes: LinkChanges, update: Callable[[Model, LinkChanges], Delta]) -> Delta:
    now, was = model.nodes.now, model.nodes.was
    moved = model.nodes.changed("tenant")
    moved = moved[moved < model.nodes.committed_count]
    # The model drops those of their links that now lead to another tenant.
    own = LinkChanges(*(part.at(moved) for part in (model.links, model.parallels, model.negative)))
    reweighed = model.set_links(LinkChanges.joined([own, changes]))
    unsettled = np.flatnonzero(now.unsettled) if model.totals.has_unsettled else moved[:0]
    ends = distinct(np.concatenate([*reweighed.links[:2], moved, unsettled]))
    touched = distinct(np.append(now.tenant[ends], was.tenant[moved]))

    nodes = np.flatnonzero(np.isin(now.tenant[: model.nodes.count], touched))
    nodes, tenants = np.append(nodes, moved), np.append(now.tenant[nodes], was.tenant[moved])
    events, read = list[Event](), 0
    for tenant, places in grouped(tenants):
        part = _Tenant(model, tenant, np.sort(nodes[places]))
        delta = update(part.alone, part.changes())
        part.give_back()
        events, read = events + list(delta.events), read + delta.nodes_read
    model.nodes.set(unsettled, unsettled=0.0)
    deepest = max(filter(None, model.tenants.now.resolutions[: model.tenants.count]), key=len, default=())
    model.totals = model.totals._replace(resolutions=deepest, has_unsettled=False)
    return Delta(model, reweighed, events, read)


def note_full_run(model: Model, own: dict[int, Levels]) -> None:
    rows, count = np.arange(model.tenants.count), model.nodes.count
    levels = [own.get(row, Levels()) for row in rows.tolist()]
    model.tenants.set(
        rows,
        resolutions=np.fromiter((it.resolutions for it in levels), object, len(rows)),
        start_resolution=[it.start_resolution for it in levels],
        levels_volume=sum_by(model.nodes.now.tenant[:count], model.nodes.now.strength[:count], len(rows)),
        changed_links=0,
    )


def mark_communities(model: Model) -> None:
    """Give each the tenant of its members."""
    held, tenant = model.memberships.whole(), np.zeros(model.communities.count, np.int32)
    tenant[held.targets] = model.nodes.now.tenant[held.owners]
    lines = model.lines(lowest := distinct(held.targets))
    model.communities.set(lines[lines >= 0], tenant=tenant[lowest][np.nonzero(lines >= 0)[0]])


class _Tenant:
    """`alone` has it as the model was kept. `nodes` rise, and are those that it had then or has now."""

    def __init__(self, model: Model, row: int, nodes: np.ndarray) -> None:
        self._model, self._row, self._nodes, self.alone = model, row, nodes, Model()
        now, was, alone, table = model.nodes.now, model.nodes.was, self.alone, model.communities
        self._has, self._had = now.tenant[nodes] == row, was.tenant[nodes] == row
        self._communities = np.flatnonzero((table.was.tenant == row) & (table.was.size > 0))
        own, old = alone.add_nodes(len(nodes)), np.flatnonzero(self._had)
        strength, unsettled = was.strength[nodes] * self._had, now.unsettled[nodes]
        alone.nodes.set(own, name=now.name[nodes], known=now.known[nodes], strength=strength, unsettled=unsettled)
        for name in ("links", "negative"):
            lists = getattr(model, name).of(nodes[old], was=True)
            getattr(alone, name).replace(old, lists._replace(targets=self._numbers(lists.targets)))

        columns = {name: column[self._communities] for name, column in vars(table.was).items()}
        parents = np.where(columns["parent"] >= 0, np.searchsorted(self._communities, columns["parent"]), -1)
        alone.communities.set(rows := alone.communities.add(len(self._communities)), **columns)
        alone.reparent(rows, parents)
        held = model.memberships.of(nodes[old], was=True)
        alone.relist(old, held._replace(targets=np.searchsorted(self._communities, held.targets)))
        alone.totals = Totals(
            next_id=model.totals.next_id,
            link_ends=alone.links.entries,
            volume=float(strength.sum()),
            resolutions=model.tenants.now.resolutions[row] or (),
            has_unsettled=bool(unsettled.any()),
            has_result=True,
            is_run_due=not len(rows),
            **{name: getattr(model.tenants.now, name)[row].item() for name in _OWN_TOTALS},
        )
        alone.commit()

    def _numbers(self, nodes: np.ndarray) -> np.ndarray:
        number = self._model.scratch("node numbers", self._model.nodes.count)
        number[self._nodes] = np.arange(len(self._nodes))
        return number[nodes]

    def changes(self) -> LinkChanges:
        """Those that lead to the links that it has now."""

        def graph(pairs: PairWeights) -> Graph:
            lists, degree = pairs.of(self._nodes[self._has]), np.zeros(len(self._nodes), np.int64)
            degree[self._has] = lists.counts
            return Graph(offsets_of(degree), self._numbers(lists.targets), lists.values, np.zeros(0))

        model, alone = self._model, self.alone
        return LinkChanges(
            alone.links.differences(graph(model.links)), negative=alone.negative.differences(graph(model.negative))
        )

    def give_back(self) -> None:
        model, alone, count = self._model, self.alone, self.alone.communities.count
        rows = np.concatenate([self._communities, model.add_communities(count - len(self._communities)), [-1]])
        columns = alone.communities.take(np.arange(count)) | {"tenant": self._row}
        parents = rows[columns.pop("parent")]
        model.communities.set(rows[:-1], **columns)
        differs = model.communities.now.parent[rows[:-1]] != parents
        model.reparent(rows[:-1][differs], parents[differs])

        own = distinct(np.append(alone.memberships.index.touched(), np.flatnonzero(~self._had)))
        held = alone.memberships.of(own := own[self._has[own]])
        model.relist(self._nodes[own], held._replace(targets=rows[held.targets]))
        model.note_regrouped(self._nodes[alone.regrouped])
        model.totals = model.totals._replace(next_id=alone.totals.next_id)
        totals = {name: getattr(alone.totals, name) for name in _OWN_TOTALS}
        model.tenants.set(np.array([self._row]), resolutions=np.fromiter([alone.totals.resolutions], object), **totals)
