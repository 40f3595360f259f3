"""The cells of a table as attributes, with the types that they declare or are spelled in."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from graphdb_comm.core.attributes import Columns
from graphdb_comm.core.names import plain_integer
from graphdb_comm.errors import InputError
from graphdb_comm.files.tables.table import Table, objects, text_of
from graphdb_comm.files.tables.vocabulary import IMPORT_FIELD
from graphdb_comm.files.values.attributes import storable
from graphdb_comm.files.values.numbers import read_numbers

_WHOLE_TYPES = ("int", "integer", "long", "short", "byte")
_FRACTION_TYPES = ("float", "double")
_FRACTION = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})([.,][0-9]+)?([eE][-+]?[0-9]+)?")  # unlike 007 or +4930123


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
