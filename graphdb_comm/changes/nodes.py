"""Telling which of the model's nodes the ones are that have been read."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.names import key_kind
from graphdb_comm.core.snapshot import NOTHING, Nodes, Snapshot
from graphdb_comm.model.model import Model


def repeated(names: np.ndarray) -> np.ndarray:
    """Of names in rank order, flags those that several nodes have."""
    is_same = names[1:] == names[:-1]
    return np.append(is_same, False)[: len(names)] | np.append(False, is_same)[: len(names)]


def told_apart(model: Model, snapshot: Snapshot) -> Snapshot:
    """Of several nodes with one key, the one that the model knows keeps it. The others go by their element id."""
    nodes = snapshot.nodes
    if not len(twins := np.flatnonzero(repeated(nodes.names))):
        return snapshot
    ids, number = np.array(nodes.element_ids[twins].tolist(), object), model.by_name.find(nodes.names[twins])
    is_other = number < 0
    is_other[~is_other] = ids[~is_other] != np.array(model.element_ids(number[~is_other]).tolist(), object)
    names, is_keyless = nodes.names.astype(object), nodes.is_keyless.copy()
    names[twins[is_other]], is_keyless[twins[is_other]] = ids[is_other], True
    return replace(snapshot, nodes=nodes._replace(names=names, is_keyless=is_keyless)).take(rank_order(names))


def match_all(model: Model, nodes: Nodes, is_wanted: np.ndarray | bool = True, *, by_key: bool = True) -> np.ndarray:
    """For all the nodes of a selection, the model's. It gains the wanted ones that it lacks, and the others get -1.

    A node is known by its key, or else by its serial, or else by its element id, as when its key has been changed.
    """
    count, now = model.nodes.count, model.nodes.now
    number = (
        np.where(nodes.is_keyless, -1, model.by_name.find(nodes.names)) if by_key else np.full(len(nodes.names), -1)
    )
    is_free = np.ones(count + 1, np.bool_)
    is_free[number] = False

    def claim(own: np.ndarray, theirs: np.ndarray, values: np.ndarray, their_values: np.ndarray) -> None:
        """One to one, where the values are equal."""
        if len(own) and len(theirs):
            order = np.argsort(their_values, kind="stable")
            places = order[np.searchsorted(their_values[order], values).clip(max=len(order) - 1)]
            found = np.flatnonzero(their_values[places] == values)
            found = found[np.unique(places[found], return_index=True)[1]]
            number[own[found]], is_free[theirs[places[found]]] = theirs[places[found]], False

    def at_same_address() -> tuple[np.ndarray, np.ndarray]:
        own, theirs = np.flatnonzero(number < 0), np.flatnonzero(is_free[:count])
        if not len(own) or not len(theirs):
            return own[:0], own[:0]
        row_of = dict(zip(model.element_ids(theirs).tolist(), theirs.tolist(), strict=True))
        rows = np.array([row_of.get(id, -1) for id in nodes.element_ids[own].tolist()])
        return own[rows >= 0], rows[rows >= 0]

    own, rows = at_same_address()  # first, so that an original comes before its clone
    fits = (nodes.serials[own] > 0) & (nodes.serials[own] == now.serial[rows])
    claim(own[fits], rows[fits], rows[fits], rows[fits])
    own, rows = (
        np.flatnonzero((number < 0) & (nodes.serials > 0)),
        np.flatnonzero(is_free[:count] & (now.serial[:count] > 0)),
    )
    claim(own, rows, nodes.serials[own], now.serial[rows])
    own, rows = at_same_address()
    is_wiped = nodes.is_keyless[own] & (now.serial[rows] > 0)
    fits = is_wiped | (not by_key) | ((nodes.holds[own] >= 0) & (nodes.holds[own] == model.ids(model.primary(rows))))
    claim(own[fits], rows[fits], rows[fits], rows[fits])

    nodes.serials[~nodes.is_keyless & (now.serial[number] > 0)] = -1  # not read beside a key, and to be removed
    gone = np.flatnonzero(is_free[:count])
    model.nodes.set(gone[now.is_foreign[gone]], is_foreign=False)
    # An element id, or a key of another kind, may name some other node by now.
    if len(nameless := gone[(now.serial[gone] > 0) | (not by_key)]):
        model.set_names(nameless, np.full(len(nameless), None))
    model.totals = model.totals._replace(key_kind=key_kind(nodes.names))
    return _note(model, nodes, number, is_wanted)


def match_some(model: Model, nodes: Nodes) -> np.ndarray | None:
    """The same for a few. None where only all of them can show what has happened, as to a renamed or cloned node."""
    number, now = model.by_name.find(nodes.names), model.nodes.now
    known, rows = np.flatnonzero(number >= 0), number[number >= 0]
    is_elsewhere = np.array(model.element_ids(rows).tolist()) != np.array(nodes.element_ids[known].tolist())
    is_other = is_elsewhere | ((nodes.serials[known] > 0) & (nodes.serials[known] != now.serial[rows]))
    is_doubtful = (is_other & (model.links.counts(rows) > 0)).any() or (nodes.holds[number < 0] != NOTHING).any()
    return None if is_doubtful or repeated(nodes.names).any() else _note(model, nodes, number, True)


def take_found(model: Model, nodes: Nodes) -> np.ndarray:
    """For nodes that have just been found by their names."""
    return _note(model, nodes, model.by_name.find(nodes.names), True)


def _note(model: Model, nodes: Nodes, number: np.ndarray, is_wanted: np.ndarray | bool) -> np.ndarray:
    """Bring what the model knows of these nodes up to date."""
    is_new = (number < 0) & is_wanted
    number[is_new] = model.add_nodes(int(is_new.sum()))
    rows, now = number, model.nodes.now
    if (number < 0).any():
        nodes, rows, is_new = nodes.take(np.flatnonzero(number >= 0)), number[number >= 0], is_new[number >= 0]
    renamed = np.flatnonzero(is_new | (now.name[rows] != nodes.names))
    model.set_names(rows[renamed], nodes.names[renamed])
    model.set_element_ids(rows, nodes.element_ids)
    differs = now.known[rows] != nodes.known
    model.nodes.set(rows[differs], known=nodes.known[differs])
    if model.totals.is_partitioned or model.tenants.count > 1:
        model.nodes.set(rows, tenant=model.tenant_rows(nodes.tenants))
    model.nodes.set(rows[now.is_foreign[rows] & (nodes.holds == NOTHING)], is_foreign=False)

    has_serial, first = now.serial[rows] > 0, model.totals.next_serial
    model.nodes.set(rows[has_serial & ~nodes.is_keyless], serial=0)
    lacking = rows[~has_serial & nodes.is_keyless]
    model.nodes.set(lacking, serial=first + np.arange(len(lacking)))
    model.totals = model.totals._replace(next_serial=first + len(lacking))
    return number


def misplaced(model: Model, nodes: Nodes, number: np.ndarray) -> np.ndarray:
    """The model's nodes that were read with another community or serial than they are to have."""
    rows, is_there = number[number >= 0], number >= 0
    primary = model.ids(model.primary(rows))
    lacks_serial = (primary >= 0) & (nodes.serials[is_there] != model.nodes.now.serial[rows])
    return np.sort(rows[(nodes.holds[is_there] != primary) | lacks_serial])
