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
    header = None
    if isinstance(items, list) and all(isinstance(item, dict) for item in items):
        keys = list(dict.fromkeys(key for item in items for key in item))
        limits.check_shape(source.name, len(keys), len(items), sum(map(len, items)))
        header, cells = [cell_text(key) for key in keys], [[item.get(key) for item in items] for key in keys]
    elif isinstance(items, list) and all(isinstance(item, list) for item in items):
        width = max(map(len, items))
        limits.check_shape(source.name, width, len(items), sum(map(len, items)))
        cells = [[item[at] if at < len(item) else None for item in items] for at in range(width)]
    else:
        raise InputError(f"{source.name} holds no list of records. Give it one JSON object for each row.")
    columns = [objects([None if value == "" else value for value in column]) for column in cells]
    return Table(source.name, header, columns, range(1, len(items) + 1), "record", ["JSON", *source.notes])
