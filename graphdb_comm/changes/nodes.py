"""Telling which of the model's rows the nodes are that have been read.

A node is known by its key in its tenant, or else by its serial, or else by its element id, as when its key has been
changed. One that has gone to another tenant is a new node there.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.names import key_kind
from graphdb_comm.core.snapshot import NOTHING, Nodes, Snapshot
from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS


class Match(NamedTuple):
    row_of: np.ndarray  # for each node that was read, or -1
    gone: np.ndarray  # the rows whose nodes were looked for and not found


class Doubt(NamedTuple):
    """A part of the graph does not tell which node is which."""

    rows: np.ndarray = NO_ROWS  # those to look for as well; with none, only the whole graph can tell


def repeated(nodes: Nodes) -> np.ndarray:
    """Of nodes in rank order, flags those whose key another of their tenant has too."""
    is_same = nodes.names[1:] == nodes.names[:-1]
    flags = np.append(is_same, False)[: len(nodes.names)] | np.append(False, is_same)[: len(nodes.names)]
    pairs = list(zip(nodes.names[flags].tolist(), nodes.tenants[flags].tolist(), strict=True))
    times = Counter(pairs)
    flags[flags] = [times[pair] > 1 for pair in pairs]
    return flags


def rows_by_key(model: Model, nodes: Nodes) -> np.ndarray:
    """The row with each node's key and tenant, or -1. It changes nothing."""
    return model.by_name.find(nodes.names, model.tenant_rows(nodes.tenants, adding=False))


def rows_among(model: Model, nodes: Nodes, among: np.ndarray) -> np.ndarray:
    """The same for all nodes that may be among these rows, of which some may have another key by now."""
    return _identify(model, nodes, among, True).row_of


def told_apart(model: Model, snapshot: Snapshot) -> Snapshot:
    """Of several nodes with one key, the one that the model knows keeps it. The others go by their element id."""
    nodes = snapshot.nodes
    if not len(twins := np.flatnonzero(repeated(nodes))):
        return snapshot
    others = twins[~_are_where_seen(model, nodes.take(twins), rows_by_key(model, nodes.take(twins)))]
    names, is_keyless = nodes.names.astype(object), nodes.is_keyless.copy()
    names[others], is_keyless[others] = nodes.element_ids[others].tolist(), True
    return replace(snapshot, nodes=nodes._replace(names=names, is_keyless=is_keyless)).take(rank_order(names))


def match_all(model: Model, nodes: Nodes, is_wanted: np.ndarray | bool = True, *, by_key: bool = True) -> np.ndarray:
    """The rows of all the nodes of a selection. New ones get a row if they are wanted, and else -1.

    Without `by_key`, the keys or the tenants come from other properties than before.
    """
    model.totals = model.totals._replace(key_kind=key_kind(nodes.names))
    return _take(model, nodes, _identify(model, nodes, np.arange(model.nodes.count), by_key), is_wanted, by_key).row_of


def match_among(model: Model, nodes: Nodes, is_wanted: np.ndarray, rows: np.ndarray) -> Match:
    """The same for all the nodes of one tenant, which has these rows."""
    return _take(
        model, nodes, _identify(model, nodes, np.union1d(rows, _left_behind(model, nodes)[1]), True), is_wanted
    )


def match_some(
    model: Model, nodes: Nodes, is_loaded: np.ndarray, asked: np.ndarray, looked_at: ElementIds
) -> Match | Doubt:
    """For a part of a selection, in which the `asked` rows were looked for by name, and other nodes by element id."""
    addresses = model.addresses_of(ElementIds.plain([*looked_at.tolist(), *nodes.element_ids.tolist()]))
    row_of, unseen = found = _identify(model, nodes, np.union1d(asked, model.by_address.all(addresses)), True)
    moved, left = _left_behind(model, nodes)
    is_stranger = (row_of < 0) & (nodes.holds != NOTHING)  # a clone, or a node that was renamed and copied
    is_stranger[moved] = False
    if is_stranger.any() or repeated(nodes).any():
        return Doubt()
    is_elsewhere = (row_of >= 0) & ~_are_where_seen(model, nodes, row_of) & ~(is_loaded & np.isin(row_of, asked))
    unsure = np.concatenate(
        [row_of[is_elsewhere], np.setdiff1d(unseen, np.append(asked, left)), left[~is_loaded[moved]]]
    )
    unsure = unsure[model.is_remembered(unsure) & np.not_equal(model.nodes.now.name[unsure], np.array(None))]
    return Doubt(unsure) if len(unsure) else _take(model, nodes, found, True)


def take_found(model: Model, nodes: Nodes) -> np.ndarray:
    """For nodes that have just been found by their names."""
    return _note(model, nodes, rows_by_key(model, nodes), True)


def misplaced(model: Model, nodes: Nodes, row_of: np.ndarray) -> np.ndarray:
    """The model's nodes that were read with another community or serial than they are to have."""
    rows, is_there = row_of[row_of >= 0], row_of >= 0
    primary = model.ids(model.primary(rows))
    lacks_serial = (primary >= 0) & (nodes.serials[is_there] != model.nodes.now.serial[rows])
    return np.sort(rows[(nodes.holds[is_there] != primary) | lacks_serial])


def _are_where_seen(model: Model, nodes: Nodes, rows: np.ndarray) -> np.ndarray:
    return (rows >= 0) & (model.nodes.now.address[rows] == model.addresses_of(nodes.element_ids))


def _left_behind(model: Model, nodes: Nodes) -> tuple[np.ndarray, np.ndarray]:
    """The nodes that have come from another tenant, and their rows there."""
    if model.tenants.count == 1 and not any(it is not None for it in nodes.tenants.tolist()):
        return NO_ROWS, NO_ROWS
    now, rows = model.nodes.now, model.by_address.find(model.addresses_of(nodes.element_ids))
    has_moved = now.tenant[rows] != model.tenant_rows(nodes.tenants, adding=False)
    moved = np.flatnonzero((rows >= 0) & has_moved & (now.name[rows] == nodes.names))
    return moved, rows[moved]


def _identify(model: Model, nodes: Nodes, among: np.ndarray, by_key: bool) -> Match:
    """It changes nothing."""
    now, tenants = model.nodes.now, model.tenant_rows(nodes.tenants, adding=False)
    row_of = np.full(len(nodes.names), -1)
    if by_key:
        row_of = np.where(nodes.is_keyless, -1, model.by_name.find(nodes.names, tenants))
    free = among[~np.isin(among, row_of)]

    def claim(own_values: np.ndarray, values: np.ndarray, fits: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> None:
        """Give open nodes the free rows that have their value and fit, one to one."""
        nonlocal free
        own, row_with = np.flatnonzero(row_of < 0), dict(zip(values[free].tolist(), free.tolist(), strict=True))
        rows = np.array([row_with.get(it, -1) for it in own_values[own].tolist()], np.int64)
        found = np.flatnonzero((rows >= 0) & fits(own, rows) & ((now.tenant[rows] == tenants[own]) | (not by_key)))
        found = found[np.unique(rows[found], return_index=True)[1]]
        row_of[own[found]], free = rows[found], np.setdiff1d(free, rows[found], True)

    def has_serial(own: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return (nodes.serials[own] > 0) & (nodes.serials[own] == now.serial[rows])

    def looks_alike(own: np.ndarray, rows: np.ndarray) -> np.ndarray:
        is_wiped = nodes.is_keyless[own] & (now.serial[rows] > 0)
        holds_its_id = (nodes.holds[own] >= 0) & (nodes.holds[own] == model.ids(model.primary(rows)))
        return is_wiped | holds_its_id | (not by_key)

    if len(free) and (row_of < 0).any():
        addresses = model.addresses_of(nodes.element_ids)
        claim(addresses, now.address, has_serial)  # first, so that an original comes before its clone
        claim(nodes.serials, now.serial, has_serial)
        claim(addresses, now.address, looks_alike)
    return Match(row_of, free)


def _take(model: Model, nodes: Nodes, found: Match, is_wanted: np.ndarray | bool, by_key: bool = True) -> Match:
    now, (row_of, gone) = model.nodes.now, found
    moved, left = _left_behind(model, nodes) if by_key and now.serial[gone].any() else (NO_ROWS, NO_ROWS)
    serials = np.zeros(len(row_of), np.int64)
    serials[moved] = now.serial[left]  # the node still has it
    nodes.serials[~nodes.is_keyless & (now.serial[row_of] > 0)] = -1  # not read beside a key, and to be removed
    model.nodes.set(gone[now.is_foreign[gone]], is_foreign=False)
    model.nodes.set(gone[~now.was_gone[gone]], was_gone=True)
    # An element id, or a key of another kind, may name some other node by now.
    if len(nameless := gone[(now.serial[gone] > 0) | (not by_key)]):
        model.set_names(nameless, np.full(len(nameless), None))
    row_of = _note(model, nodes, row_of, is_wanted, serials)
    if len(seen := gone[now.address[gone] != -1]):  # what stands at such an address now is not to be cleared for it
        heirs = np.setdiff1d(model.by_address.all(now.address[seen]), seen)
        model.nodes.set(np.intersect1d(model.by_address.all(now.address[heirs]), seen), address=-1)
    return Match(row_of, gone)


def _note(
    model: Model, nodes: Nodes, row_of: np.ndarray, is_wanted: np.ndarray | bool, serials: np.ndarray | None = None
) -> np.ndarray:
    """Bring what the model knows of these nodes up to date. `serials` are those that some bring along."""
    is_new = (row_of < 0) & is_wanted
    row_of[is_new] = model.add_nodes(int(is_new.sum()))
    if serials is not None and len(brought := np.flatnonzero((serials > 0) & (row_of >= 0))):
        model.nodes.set(row_of[brought], serial=serials[brought])
    rows, now = row_of, model.nodes.now
    if (row_of < 0).any():
        nodes, rows, is_new = nodes.take(np.flatnonzero(row_of >= 0)), row_of[row_of >= 0], is_new[row_of >= 0]
    renamed = np.flatnonzero(is_new | (now.name[rows] != nodes.names))
    model.set_names(rows[renamed], nodes.names[renamed])
    model.set_element_ids(rows, nodes.element_ids)
    for column, values in (("known", nodes.known), ("tenant", model.tenant_rows(nodes.tenants))):
        differs = getattr(now, column)[rows] != values
        model.nodes.set(rows[differs], **{column: values[differs]})
    model.nodes.set(rows[now.is_foreign[rows] & (nodes.holds == NOTHING)], is_foreign=False)
    has_serial, first = now.serial[rows] > 0, model.totals.next_serial
    model.nodes.set(rows[has_serial & ~nodes.is_keyless], serial=0)
    lacking = rows[~has_serial & nodes.is_keyless]
    model.nodes.set(lacking, serial=first + np.arange(len(lacking)))
    model.totals = model.totals._replace(next_serial=first + len(lacking))
    return row_of
