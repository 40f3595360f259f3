"""Known communities: truths to score against, and members to start from."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from graphdb_comm.core.names import Typed
from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.formulas import unguarded
from graphdb_comm.files.messages import listed, refusing, shown
from graphdb_comm.files.options import DEFAULTS, LIST_FORMATS, ReadOptions
from graphdb_comm.files.source import InputFile, is_file, open_source
from graphdb_comm.files.tables.columns import end_columns, note_roles
from graphdb_comm.files.tables.json_values import json_table, parse_json
from graphdb_comm.files.tables.reader import read_table
from graphdb_comm.files.tables.table import Table, cell_text, describe, text_of
from graphdb_comm.files.tables.vocabulary import MEMBERS, ROW_NUMBERS, WEIGHTS, word_of
from graphdb_comm.files.values.ids import id_cells, is_missing, keep_complete, own_id, typed_names
from graphdb_comm.runtime.wording import counted

Pairs = list[tuple[Any, Any]]

_NEVER_GROUPS = ("name", "score", "primary", "timeset")


def read_memberships(data: Any, options: ReadOptions = DEFAULTS) -> tuple[Pairs, str]:
    """Each (node, community) once, and a line on how they were read.

    The options `source` and `target` name the columns of the node and the community.
    """
    options.refuse_graph_options("known communities")
    if isinstance(data, pd.DataFrame):
        if data.shape[1] == 1 and data.index.name is not None:
            data = data.reset_index(allow_duplicates=True)
        pairs, description = _from_table(read_table(data, MEMBERS, options), options)
    elif is_file(data):
        pairs, description = _from_file(open_source(data, options), options)
    else:
        pairs = _from_object(data)
        description = f"Read {counted(len(pairs), 'membership')}"
    with refusing("A node or a community cannot be an id", "Use numbers, strings or tuples", TypeError):
        return list(dict.fromkeys(pairs)), description


def _from_object(data: Any) -> Pairs:
    if isinstance(data, Mapping | pd.Series):
        return [(own_id(node), label) for node, labels in data.items() for label in _labels(labels)]
    groups = getattr(data, "communities", data)  # a cdlib clustering
    if _is_collection(groups):
        groups = list(groups)
        if all(map(_is_collection, groups)):
            if groups and all(isinstance(group, tuple) and len(group) == 2 for group in groups):
                raise InputError(
                    "A list of pairs could be communities of two, or (node, community). "
                    "Pass a list of sets, or a mapping from node to community."
                )
            return [(own_id(node), number) for number, group in enumerate(groups) for node in group]
    raise InputError(
        f"Communities cannot be read from {shown(data)}. "
        "Pass a mapping from node to community, a list of sets, a DataFrame or a path."
    )


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def _labels(value: Any) -> list[Any]:
    return [own_id(label) for label in (value if _is_collection(value) else [value]) if not is_missing(label)]


def _from_file(source: InputFile, options: ReadOptions) -> tuple[Pairs, str]:
    if source.format == "json":
        items = parse_json(source)
        is_mapping = isinstance(items, dict) and not any(_holds(value, dict) for value in items.values())
        if is_mapping or (_holds(items, list) and any(len(group) != 2 for group in items)):
            layout = "from node to community" if is_mapping else "a list for each community"
            return _as_typed(_from_object(items)), describe(source.name, [f"JSON, {layout}", *source.notes])
        return _from_table(json_table(source, items), options)
    if source.format in ("csv", *LIST_FORMATS) and (lists := _from_lists(source, options)):
        return lists
    return _from_table(read_table(source, MEMBERS, options), options)


def _holds(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, kind) for item in value)


def _as_typed(pairs: Pairs) -> Pairs:
    labels = typed_names([cell_text(label) for _, label in pairs]).tolist()
    return [(Typed(cell_text(node)), label) for (node, _), label in zip(pairs, labels, strict=True)]


def _from_table(table: Table, options: ReadOptions) -> tuple[Pairs, str]:
    if not table.columns:
        return [], table.description
    if not table.header and len(table.columns) > 2 and options.target is None:
        raise InputError(
            f"{table.name} has {len(table.columns)} columns and no header. Name the node's with --source and the "
            "community's with --target, or pass --format communities if each line lists one community."
        )
    node, community = end_columns(table, MEMBERS, options)
    if table.header and options.target is None and word_of(table.header[community]) == "label":
        community = _column_for_label(table, node, community)
    note_roles(table, {"node": node, "community": community})
    keep_complete(table, options, node=node)
    nodes = id_cells(table, node)
    cells = table.columns[community]
    if cells.dtype.kind == "O" and any(map(_is_collection, cells.tolist())):
        pairs = [(name, label) for name, value in zip(nodes, cells.tolist(), strict=True) for label in _labels(value)]
    else:
        pairs = [pair for pair in zip(nodes, id_cells(table, community), strict=True) if pair[1] is not None]
        if len(pairs) < len(nodes):
            table.notes.append(f"{counted(len(nodes) - len(pairs), 'row')} with no community skipped")
    if table.delimiter:
        pairs = [(unguarded(name), unguarded(label)) for name, label in pairs]
    return _as_typed(pairs) if table.from_file else pairs, table.description


def _column_for_label(table: Table, node: int, label: int) -> int:
    """`Label` is the class in data for machine learning, but each node's caption in Gephi's tables."""
    header = table.header or []
    distinct = [len(set(text_of(column).to_pylist()) - {""}) for column in table.columns]
    others = [
        at
        for at, title in enumerate(header)
        if at not in (node, label) and distinct[at] and word_of(title) not in (*_NEVER_GROUPS, *WEIGHTS, *ROW_NUMBERS)
    ]
    if not others or 0 < distinct[label] <= distinct[node] / 2:
        return label
    if len(others) == 1 and distinct[others[0]] < distinct[node] and distinct[label] in (0, distinct[node]):
        return others[0]
    raise InputError(
        f"{table.name}: it is unclear which of {listed([header[label], *(header[at] for at in others)])} holds the "
        "communities. Name it with --target."
    )


def _from_lists(source: InputFile, options: ReadOptions) -> tuple[Pairs, str] | None:
    """Lines of any length: a community's members (SNAP), or a node and its communities (LFR)."""
    layout = source.format if source.format in LIST_FORMATS else None
    if options.format is None and re.search(r"\bcmty\b[^/\\]*$", source.name):
        layout = "communities"
    text = re.sub(rb"(?m)^[#%]+(\s.*)?$", b"", source.data) if source.data[:1] in b"#%" else source.data
    if layout is None and (options.header or options.target or options.format or not re.fullmatch(rb"[\d\s]*", text)):
        return None
    limits.check_lines(source.name, text)
    mark = options.delimiter or next((mark for mark in ";," if mark.encode() in text), None)
    split = (line.split(None if mark == " " else mark) for line in text.decode().split("\n"))
    rows = [cells for row in split if (cells := [cell.strip() for cell in row if cell.strip()])]
    layout = layout or _layout(source.name, rows)
    pairs: Pairs
    if layout == "communities":
        pairs, note = [(node, number) for number, row in enumerate(rows) for node in row], "a community a line"
    elif layout == "memberships":
        pairs, note = [(row[0], label) for row in rows for label in row[1:]], "a node and its communities a line"
    else:
        return None
    return _as_typed(pairs), describe(source.name, [note, *source.notes])


def _layout(name: str, rows: list[list[str]]) -> str | None:
    widths = set(map(len, rows))
    if max(widths, default=0) <= 2:
        return None
    firsts, others = {row[0] for row in rows}, {cell for row in rows for cell in row[1:]}
    if len(widths) > 1 and len(firsts) == len(rows) and len(others) <= len(rows) / 2:
        return "memberships"
    if len(widths) > 2 and len(others) > 2 * len(rows):
        return "communities"
    raise InputError(
        f"{name} has lines of more than two numbers. Pass --format communities if each line lists one community, "
        "or --format memberships if it gives a node and then its communities."
    )
