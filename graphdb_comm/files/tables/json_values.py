"""JSON and JSON Lines, and lists of records or rows in them."""

from __future__ import annotations

import json
from typing import Any

from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import cause
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.table import Table, cell_text, objects


def parse_json(source: InputFile) -> Any:
    try:
        try:
            return json.loads(source.data)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        lines = source.data.rstrip().split(b"\n")
        return json.loads(b"[" + b"\n".join(line + b"," if line.strip() else line for line in lines)[:-1] + b"]")
    except json.JSONDecodeError as error:
        raise InputError(f"{source.name}, line {error.lineno} is not valid JSON ({error.msg}). Correct it.") from error
    except (RecursionError, ValueError) as error:
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else cause(error)
        raise InputError(f"{source.name} cannot be read as JSON: {reason}. Export it again.") from error


def json_table(source: InputFile, items: Any) -> Table:
    if isinstance(items, dict):
        lists = [value for value in items.values() if isinstance(value, list)]
        items = lists[0] if len(lists) == 1 else None if lists else [items]
    if not isinstance(items, list) or set(map(type, items)) not in (set(), {dict}, {list}):
        raise InputError(f"{source.name} holds no list of records. Give it one JSON object for each row.")
    rows = [item if isinstance(item, dict) else dict(enumerate(item)) for item in items]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    limits.check_shape(source.name, len(keys), len(rows), sum(map(len, rows)))
    header = None if items and isinstance(items[0], list) else list(map(cell_text, keys))
    columns = [objects([None if (cell := row.get(key)) == "" else cell for row in rows]) for key in keys]
    return Table(source.name, header, columns, range(1, len(items) + 1), "record", ["JSON", *source.notes])
