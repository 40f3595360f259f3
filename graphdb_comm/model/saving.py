"""The model as named arrays. A *step* has what one job changed, and a *checkpoint* is the step from an empty model."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

import numpy as np

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.graph import signed_graph
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.former import worth_keeping
from graphdb_comm.model.model import LISTS, NODE_COLUMNS, PAIRS, TABLES, Model, Totals
from graphdb_comm.model.pairs import links_of
from graphdb_comm.model.ragged import Lists

Arrays = dict[str, np.ndarray]
IDLE_SHARE = 1 / 8  # of the rows, up to which a full run's checkpoint keeps the idle ones
LACKS_SUMS = "lacks sums"  # a step with this array leaves the tenants' sums and the negative ones to be counted


def is_of_graph(name: str) -> bool:
    """Whether only a job that follows changes needs this array. A listing does without."""
    return name.startswith((*PAIRS, "former", "shares", "shared", "surplus"))


def has_changes(model: Model) -> bool:
    changed = [getattr(model, name).changed() for name in (*TABLES, *LISTS)]
    changed += [getattr(model, name).changes().weights for name in PAIRS]
    return any(map(len, changed)) or model.totals != model.committed_totals


def step_of(model: Model, wanted: Callable[[str], bool] = bool, *, is_whole: bool = False) -> Arrays:
    """Since the last `commit`, or from nothing. Of the parts whose names are wanted."""
    arrays = {"totals": np.fromiter(model.totals._asdict().items(), object)} if wanted("totals") else {}
    for name in filter(wanted, (*TABLES, *LISTS)):
        part = getattr(model, name)
        if name in TABLES:
            rows = np.arange(part.count) if is_whole else part.changed()
            columns = part.take(rows)
        else:
            rows = np.flatnonzero(part.counts(slice(None))) if is_whole else part.changed()
            columns = part.of(rows)._asdict()
        arrays |= {f"{name}.{column}": values for column, values in ({"rows": rows} | columns).items() if len(rows)}
    for name in filter(wanted, PAIRS):
        part = getattr(model, name)
        links = links_of(part.whole()) if is_whole else part.changes()
        arrays |= {f"{name}.{column}": values for column, values in links._asdict().items() if len(values)}
    return arrays


def play(model: Model, steps: Sequence[Arrays], *, with_graph: bool = True) -> None:
    """Take the steps in order, and keep the outcome. On an empty model, the first is a checkpoint."""
    pairs: dict[str, list[Links]] = {name: [] for name in PAIRS}
    for step in steps:
        parts: dict[str, Arrays] = {name: {} for name in (*TABLES, *LISTS, *PAIRS)}
        for name, values in step.items():
            if "." in name and (with_graph or not is_of_graph(name)):
                parts[name.partition(".")[0]][name.partition(".")[2]] = values
        is_checkpoint = not model.nodes.count
        if columns := parts["nodes"]:
            rows = columns.pop("rows")
            model.add_nodes(max(rows[-1] + 1 - model.nodes.count, 0))
            model.nodes.set(rows, **columns)
        if columns := parts["communities"]:
            rows = columns.pop("rows")
            model.communities.add(max(rows[-1] + 1 - model.communities.count, 0))
            model.communities.set(rows, **columns)
            model.reparent(rows, columns["parent"])
        for name in filter(parts.get, ("tenants", "shared", "surplus")):
            table, rows = getattr(model, name), parts[name].pop("rows")
            table.add(max(rows[-1] + 1 - table.count, 0))
            table.set(rows, **parts[name])
        if columns := parts["memberships"]:
            model.relist(columns.pop("rows"), Lists(**columns))
        if columns := parts["former"]:
            model.former.replace(columns.pop("rows"), Lists(**columns))
        if columns := parts["shares"]:
            model.relist_shares(columns.pop("rows"), Lists(**columns))
        for name in filter(parts.get, PAIRS):
            if is_checkpoint:
                getattr(model, name).fill(signed_graph(model.nodes.count, **parts[name]))
            else:
                pairs[name].append(Links(**parts[name]))
        model.totals = Totals(**dict(step["totals"].tolist()))
    for name, changes in pairs.items():
        part = getattr(model, name)
        part.change(part.diff(Links.joined(changes), tolerance=0))
    if with_graph and any(LACKS_SUMS in step for step in steps):
        _count_sums(model)
    model.commit()


def _count_sums(model: Model) -> None:
    model.recount(np.arange(model.tenants.count))
    nodes, rows = np.flatnonzero(model.nodes.now.negative_strength), np.arange(model.communities.count)
    lines = model.lines(model.primary(nodes))
    strength = model.nodes.now.negative_strength[nodes[np.nonzero(lines >= 0)[0]]]
    model.communities.set(rows, negative_volume=sum_by(lines[lines >= 0], strength, len(rows)))


def image_of(model: Model) -> Arrays:
    """The arrays of a kept model as it works on them. They are larger than a checkpoint, and need no playing."""
    arrays = {"totals": np.fromiter(model.totals._asdict().items(), object)}
    arrays["counts"] = np.array([getattr(model, name).count for name in TABLES])
    for name in (*TABLES, *LISTS, *PAIRS):
        arrays |= {f"{name}.{column}": values for column, values in getattr(model, name).image().items()}
    return arrays


def from_image(array: Callable[[str], np.ndarray]) -> Model:
    """Each call gives an array of its own, which runs on with zeros for as many more as any other of its length."""
    model, counts = Model(), dict(zip(TABLES, array("counts").tolist(), strict=False))
    for name in (*TABLES, *LISTS, *PAIRS):
        getattr(model, name).adopt(counts.get(name, counts["nodes"]), lambda column, at=name: array(f"{at}.{column}"))
    model.totals = model.committed_totals = Totals(**dict(filter(None, array("totals").tolist())))
    return model


def compacted(model: Model, *, now: float | None = None) -> Model:
    """Without the nodes, ended communities and records of former members that there is no more reason to keep.

    That takes a copy. So after a full run, when memory is at its peak, a few idle rows stay, such as unlinked nodes.
    """
    table, count = model.nodes.now, model.nodes.count
    former = worth_keeping(model, time.time() if now is None else now)
    is_needed = table.is_foreign[:count] | model.is_remembered(np.arange(count)) | (former.counts > 0)
    idle_communities = model.communities.count - len(_needed_communities(model, former))
    idle = np.flatnonzero(~is_needed)
    has_forgotten = any(part.counts(idle, was=True).any() for part in (model.memberships, model.former))
    spare = IDLE_SHARE if len(model.regrouped) == count and not has_forgotten else 0
    are_few = len(idle) <= spare * count and idle_communities <= spare * model.communities.count
    if are_few and len(former.targets) == model.former.entries:
        return model
    nodes, row_of = np.flatnonzero(is_needed), (np.cumsum(is_needed) - 1).astype(np.int32)
    other = taken(model, nodes, former.take(nodes))
    for name in [name for name in PAIRS if getattr(model, name).entries]:
        lists = getattr(model, name).whole()
        targets = lists.targets if len(nodes) == count else row_of[lists.targets]
        getattr(other, name).replace(np.arange(len(nodes)), Lists(lists.counts[nodes], targets, lists.values))
    other.commit()
    return other


def _needed_communities(model: Model, former: Lists) -> np.ndarray:
    is_needed = model.communities.now.size > 0
    is_needed[former.targets] = True
    return np.flatnonzero(is_needed)


def _take_shares(model: Model, nodes: np.ndarray, other: Model) -> None:
    """Without the shared nodes that have no member."""
    lists = model.shares.of(nodes)
    shared, targets = numbered(lists.targets)
    other.shared.set(other.shared.add(len(shared)), **model.shared.take(shared))
    other.shares.replace(np.arange(len(nodes)), lists._replace(targets=targets))


def taken(model: Model, nodes: np.ndarray, former: Lists) -> Model:
    """A model of these nodes in this order, which hold all memberships, with these records. It has no links yet."""
    other, kept = Model(), _needed_communities(model, former)
    rows, columns = other.add_nodes(len(nodes)), model.nodes.take(nodes)
    if columns["name"].dtype == object:
        columns["name"] = name_array(columns["name"].tolist())
    unused = {name for name, it in columns.items() if NODE_COLUMNS[name] == 0 and it.dtype != object and not it.any()}
    other.nodes.set(rows, **{name: columns[name] for name in columns.keys() - unused})  # unwritten, they take no memory
    row_of = np.full(model.communities.count + 1, -1)
    row_of[kept] = other.communities.add(len(kept))
    other.communities.set(row_of[kept], **model.communities.take(kept))
    other.reparent(row_of[kept], row_of[model.communities.now.parent[kept]])
    held = model.memberships.of(nodes)
    other.relist(rows, held._replace(targets=row_of[held.targets]))
    if len(former.targets):
        other.former.replace(rows, former._replace(targets=row_of[former.targets]))
    most = np.bincount(former.targets, minlength=len(row_of))[kept] + model.communities.now.size[kept]
    other.communities.set(row_of[kept], former_size=np.minimum(model.communities.now.former_size[kept], most))
    if model.shares.entries:
        _take_shares(model, nodes, other)
    surplus = np.flatnonzero(model.surplus.now.ends)
    other.surplus.set(other.surplus.add(len(surplus)), **model.surplus.take(surplus))
    other.totals = model.totals
    tenants = distinct(np.concatenate([[0], columns["tenant"], model.communities.now.tenant[kept]]))
    other.tenants.set(np.append(0, other.tenants.add(len(tenants) - 1)), **model.tenants.take(tenants))
    for table in (other.nodes, other.communities, other.shared) if len(tenants) < model.tenants.count else ():
        table.set(np.arange(table.count), tenant=np.searchsorted(tenants, table.now.tenant[: table.count]))
    return other
