"""The CSV of Neo4j Browser, which quotes text once as Cypher does and once more as CSV does."""

from __future__ import annotations

import pyarrow.compute as pc

from graphdb_comm.files.tables.grid import Grid

_QUOTED = r'(?s)^".*"$'
_NOT_TEXT = r"(?s)^(|null|true|false|[-+]?[0-9][-+0-9.,eE]*|[\[{(].*|point\(.*)$"


def without_tripled_quotes(header: list[str], body: Grid) -> Grid | None:
    """The body as it was meant, if all of its text stands in quotes and its header does not."""
    if any(name.startswith('"') for name in header):
        return None
    if not any(pc.any(pc.starts_with(column, '"')).as_py() for column in body.columns):
        return None
    columns = []
    for column in body.columns:
        is_quoted = pc.match_substring_regex(column, _QUOTED)
        if not pc.all(pc.or_(is_quoted, pc.match_substring_regex(column, _NOT_TEXT))).as_py():
            return None
        others = pc.if_else(pc.equal(column, "null"), "", column)
        columns.append(pc.if_else(is_quoted, pc.utf8_slice_codeunits(column, 1, -1), others))
    return Grid(columns, body.numbers)
