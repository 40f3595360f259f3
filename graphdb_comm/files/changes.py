"""Batches of changes to a graph."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.changes import Change
from graphdb_comm.errors import InputError
from graphdb_comm.files.layouts.link_table import check_one_kind
from graphdb_comm.files.link_rows import read_link_rows
from graphdb_comm.files.messages import listed, shown
from graphdb_comm.files.objects import refuse_listed_keys, without_keys
from graphdb_comm.files.options import DEFAULTS, ReadOptions
from graphdb_comm.files.source import is_file
from graphdb_comm.files.tables.columns import link_roles, usual_column
from graphdb_comm.files.tables.table import Table, objects, text_of
from graphdb_comm.files.tables.vocabulary import CHANGES, LONE_NAMES, OPS, WEIGHTS, operation_of, word_of
from graphdb_comm.files.values.ids import check_hashable, id_cells, is_missing, own_id, skip_or_refuse, warn_of_odd_ids
from graphdb_comm.files.values.numbers import fault_of, read_numbers
from graphdb_comm.runtime.wording import counted, series

_FIELDS = ("source", "target", "weight", "op")


def read_changes(data: Any, options: ReadOptions = DEFAULTS) -> tuple[list[Change], str]:
    """The changes in a file, a DataFrame, or tuples or dicts, in order, and a line on how they were read."""
    if isinstance(data, pd.DataFrame) or is_file(data):
        table = read_link_rows(data, "changes", CHANGES, options)
        changes = _from_table(table, options) if table.columns else []
        if lone := sum(change.op == "add_node" for change in changes):
            table.notes.append(f"{counted(lone, 'node')} to add")
        return changes, table.description
    if not isinstance(data, Iterable) or isinstance(data, dict | bytes):
        raise InputError(
            f"Changes cannot be read from this {type(data).__name__}. "
            "Pass a list of (source, target, weight), a DataFrame or a path."
        )
    items = without_keys(data)
    refuse_listed_keys("The changes' third items", items, "add the op 'set'")
    changes = _changes("The changes", ((f"item {at}", *_fields(item, at)) for at, item in enumerate(items)), options)
    return changes, f"Read {counted(len(changes), 'change')}"


def _fields(item: Any, at: int) -> list[Any]:
    if isinstance(item, Change):
        return [item.source, item.target, item.weight, item.op]
    if isinstance(item, Mapping):
        if unknown := [key for key in item if key not in _FIELDS]:
            raise InputError(f"The changes, item {at}: {listed(unknown)} is not known. Use the keys {listed(_FIELDS)}.")
        return [own_id(item.get(key)) for key in _FIELDS]
    if (isinstance(item, tuple | list) or (isinstance(item, np.ndarray) and item.ndim == 1)) and 1 <= len(item) <= 4:
        fields = [*map(own_id, item), None, None, None][:4]
        if isinstance(item, np.ndarray) and item.dtype.kind == "f":  # the weights made floats of the ids
            fields[:2] = [int(end) if end is not None and end.is_integer() else end for end in fields[:2]]
        if isinstance(fields[2], dict) and len(item) == 3:  # as networkx's edges(data=True) gives them
            fields[2] = fields[2].get("weight")
        return fields
    raise InputError(
        f"The changes, item {at}: {shown(item)} is not a change. Pass a list of (source, target[, weight[, op]])."
    )


def _from_table(table: Table, options: ReadOptions) -> list[Change]:
    if len(table.columns) == 1 and (not table.header or word_of(table.header[0]) in LONE_NAMES):
        table.columns.append(objects([None] * len(table)))
        table.header = table.header and ["source", "target"]
    # A weight of 0 deletes a link of an unweighted graph too, so a column that is clearly the weights is always read.
    is_clear = not table.header or usual_column(table, WEIGHTS, ()) is not None
    roles = link_roles(table, replace(options, unweighted=False) if is_clear else options, with_op=True)
    check_one_kind(table, roles, options)
    weights: list[Any] = [None] * len(table)
    if roles.weight is not None:
        cells = table.columns[roles.weight]
        values, missing = read_numbers(cells, table.where, table.notes, options.decimal, table.delimiter)
        weights = values.tolist()
        for row in np.flatnonzero(np.isnan(values)).tolist():
            weights[row] = None if missing[row] else cells.iloc[row]
    ops = [None] * len(table) if roles.op is None else text_of(table.columns[roles.op]).to_pylist()
    sources, targets = id_cells(table, roles.source), id_cells(table, roles.target)
    warn_of_odd_ids(table.name, sources + targets)
    rows = zip(map(table.place, range(len(table))), sources, targets, weights, ops, strict=True)
    return _changes(table.name, rows, options)


def _changes(name: str, rows: Iterable[tuple[Any, ...]], options: ReadOptions) -> list[Change]:
    found = [_change(name, *row) for row in rows]
    if gaps := [gap for gap in found if isinstance(gap, str)]:
        skip_or_refuse(gaps[0], len(gaps), len(found), options)
    return [change for change in found if isinstance(change, Change)]


def _change(name: str, where: str, source: Any, target: Any, weight: Any, word: Any) -> Change | str:
    """The change, or else a sentence on the end that it lacks."""
    place = f"{name}, {where}"
    op = operation_of(("" if is_missing(word) else str(word).strip()) or "set")
    if op is None:
        raise InputError(f"{place}: the op {shown(word)} is not known. Use {series(OPS, 'or')}.")
    if is_missing(source):
        return f"{place} has no source"
    check_hashable((source, target), place)
    if is_missing(target):
        if op in ("add_node", "remove_node"):
            return Change(op, source, None, 0.0, where)
        if weight is None and (op == "add" or (op == "set" and not word)):
            return Change("add_node", source, None, 0.0, where)
        return f"{place} has no target, nor the op add_node or remove_node"
    if op in ("add_node", "remove_node"):
        raise InputError(f"{place}: {op} takes one node, but has the target {shown(target)}. Leave the target empty.")
    if op == "delete":
        return Change("set", source, target, 0.0, where)
    return Change(op, source, target, _weight(weight, op, place), where)


def _weight(given: Any, op: str, place: str) -> float:
    if given is None:
        return 1.0
    try:
        weight = math.nan if isinstance(given, str | bytes) else float(given)
    except (TypeError, ValueError, OverflowError):
        weight = math.nan
    if not math.isfinite(weight):
        raise InputError(
            f"{place}: the weight {shown(given)} is {fault_of(weight)}. Give a number; 0 deletes the link."
        )
    if op == "append" and not weight:
        raise InputError(f"{place}: the weight {shown(given)} is zero. To append, give a finite number above 0.")
    return weight
