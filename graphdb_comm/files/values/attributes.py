"""The attributes of a graph's nodes and links, with the types that a file declares or spells them in."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from graphdb_comm.core.attributes import Columns
from graphdb_comm.core.names import plain_integer
from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import listed, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.table import Table, cell_text, objects, text_of
from graphdb_comm.files.tables.vocabulary import IMPORT_FIELD
from graphdb_comm.files.values.ids import is_missing, own_id
from graphdb_comm.files.values.numbers import read_numbers

Records = Sequence[Mapping[Any, Any]]
_WHOLE_TYPES = ("int", "integer", "long", "short", "byte")
_FRACTION_TYPES = ("float", "double")
_FRACTION = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})([.,][0-9]+)?([eE][-+]?[0-9]+)?")  # unlike 007 or +4930123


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


def number_or_text(text: str) -> int | float | str:
    if re.fullmatch(r"[-+]?[0-9]{1,19}", text):
        return int(text)
    return float(text) if _FRACTION.fullmatch(text) else text


def typed_value(text: str, kind: str) -> Any:
    """The value as its declared type, or as text where it does not fit that."""
    word = text.strip()
    if kind == "boolean" and word.lower() in ("true", "false", "1", "0"):
        return word.lower() in ("true", "1")
    if kind.startswith("list") and (items := _json_list(word)) is not None:
        return items
    if kind not in _WHOLE_TYPES + _FRACTION_TYPES:
        return text
    value = float(word) if word.removeprefix("-").lower() in ("inf", "infinity") else number_or_text(word)
    return float(value) if kind in _FRACTION_TYPES and isinstance(value, int) else None if value == "" else value


def _json_list(text: str) -> list[Any] | None:
    if text.startswith("["):
        with suppress(ValueError, RecursionError):
            return list(json.loads(text))
    return None


def table_attributes(table: Table, columns: Iterable[int], decimal: str | None, untyped: str = "") -> Columns:
    """`untyped` is the type of a column that declares none. Without it, the cells show their type."""
    attributes = {}
    for at in columns:
        title = (table.header or [])[at]
        field = IMPORT_FIELD.fullmatch(title)
        name, kind = (field[1], field[2].lower()) if field and (untyped or field[2].islower()) else (title, untyped)
        if not name or kind == "ignore":
            continue
        if table.is_typed:
            values = table.columns[at].tolist()
        else:
            texts = text_of(table.columns[at]).to_pylist()
            distinct = list(set(texts) - {""})
            if field and field[3]:
                typed = [_json_list(text) or [typed_value(item, kind) for item in text.split(";")] for text in distinct]
            elif kind:
                typed = [typed_value(text, kind) for text in distinct]
            else:
                typed = _as_spelled(distinct, table, decimal)
            values = list(map(dict(zip(distinct, typed, strict=True)).get, texts))
        values = list(map(storable, values))
        if any(value is not None for value in values):
            attributes[name] = values
    return attributes


def _as_spelled(texts: list[str], table: Table, decimal: str | None) -> list[Any]:
    """The first type that fits all of them."""
    for parse in (plain_integer, lambda text: {"true": True, "false": False}.get(text.lower()), _json_list):
        if all(parse(text) is not None for text in texts):
            return list(map(parse, texts))
    if all(map(_NUMBER.fullmatch, texts)):
        with suppress(InputError):  # 1,234 has two readings, and stays text
            numbers = read_numbers(objects(texts), table.where, [], decimal, table.delimiter).values
            if (numbers == numbers).all():
                return numbers.tolist()
    return texts
