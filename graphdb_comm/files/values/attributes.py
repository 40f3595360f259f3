"""The attributes of a graph's nodes and links."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from graphdb_comm.core.attributes import Columns
from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import listed, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.table import cell_text
from graphdb_comm.files.values.ids import is_missing, own_id

Records = Sequence[Mapping[Any, Any]]


def attribute_columns(records: Records, name: str | None = None, without: Sequence[str] = ()) -> Columns:
    """A column for each attribute, of values that Neo4j can store. A file's `name` brings in the limits."""
    keys = [key for key in dict.fromkeys(chain.from_iterable(records)) if key not in without]
    if name is not None:
        limits.check_shape(name, len(keys), len(records), sum(map(len, records)))
    columns = {cell_text(key): [storable(record.get(key)) for record in records] for key in keys}
    return {name: values for name, values in columns.items() if name and any(value is not None for value in values)}


def storable(value: Any) -> Any:
    """A boolean, a 64-bit number, text, or a list of one of these kinds. Anything else becomes text."""
    if not isinstance(value, list | tuple | np.ndarray | dict):
        return _scalar(value)
    if isinstance(value, np.ndarray):
        return storable(value.tolist())
    if not isinstance(value, dict) and not any(isinstance(item, list | tuple | dict) for item in value):
        items = [_scalar(item) for item in value]
        kinds = set(map(type, items))
        if kinds == {int, float}:
            return [float(item) for item in items]
        if len(kinds) <= 1 and type(None) not in kinds:
            return items
    try:
        return cell_text(json.dumps(value, ensure_ascii=False, default=str))
    except (TypeError, ValueError, RecursionError):
        return shown(value)


def _scalar(value: Any) -> Any:
    value = own_id(value)
    if is_missing(value):
        return None
    if isinstance(value, bool | float) or (isinstance(value, int) and -(2**63) <= value < 2**63):
        return value
    return cell_text(value)


def link_columns(links: Records, options: ReadOptions, name: str | None = None) -> Columns:
    """The attributes of links, less the one that only repeats their weights."""
    used = (options.weight or "weight").lower() == "weight"
    return attribute_columns(links, name, ("weight", "Weight") if used else ())


def weight_values(name: str, links: Records, usual: Sequence[str], notes: list[str], options: ReadOptions) -> list[Any]:
    """Each link's value of the attribute that holds the weights, or None."""
    if options.unweighted:
        notes.append("weights ignored")
        return []
    keys = list(dict.fromkeys(key for link in links for key in link))
    for wanted in usual if options.weight is None else [options.weight]:
        found = [key for key in keys if key == wanted] or [key for key in keys if str(key).lower() == wanted.lower()]
        if found:
            notes.append(f"weight = {shown(found[0])}")
            return [link.get(found[0]) for link in links]
    if options.weight is not None and links:
        fix = f"Give --weight one of {listed(keys)}" if keys else "Leave out --weight"
        raise InputError(f"No link of {name} has the attribute {shown(options.weight)}. {fix}.")
    notes.append(f"no weights (--weight can name {listed(keys, 5)})" if keys else "no weights")
    return [None] * len(links)
