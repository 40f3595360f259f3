"""CSV, TSV and whitespace edge lists."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.options import DELIMITERS, ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables import tidy
from graphdb_comm.files.tables.grid import irregular_grid, regular_grid, split_rows
from graphdb_comm.files.tables.header import counts_from, first_row, header_position, table_of
from graphdb_comm.files.tables.sample import (
    NUMERIC,
    SAMPLE_ROWS,
    Lines,
    RawRows,
    Row,
    commonest,
    head_lines,
    is_marked,
    offset_of,
    rows_of,
)
from graphdb_comm.files.tables.table import Table
from graphdb_comm.files.tables.vocabulary import LONE_NAMES, NODE_IDS, VECTORS, Vocabulary, word_of

_MARKS = "\t;,|"  # those that are rarer inside a value come first
_SPACED_LINK = re.compile(r"[^\s,]+\s+[^\s,]+\s+-?[\d.]+(,\d+)?(\s+\d+)?")
_ONLY_NUMBERS = re.compile(r"[-+\d.eE\s]+")


def delimited_rows(source: InputFile, vocabulary: Vocabulary, options: ReadOptions) -> RawRows:
    limits.check_lines(source.name, source.data)
    if declared := re.match(rb'"?sep=([,;|\t ])"?[,;]*\n', source.data):  # Excel's hint
        source = replace(source, data=source.data[declared.end() - 1 :])
        options = replace(options, delimiter=options.delimiter or declared[1].decode())
    if options.layout == "adjacency" or not tidy.has_dictionaries(source.data):
        return _rows(source, vocabulary, options)
    weight = options.weight or "weight"
    source = replace(source, data=tidy.without_dictionaries(source.data, weight))
    rows = _rows(source, vocabulary, replace(options, delimiter=" ", header=False))

    def named_table() -> Table:
        table = rows.table()
        table.header = ["source", "target", weight][: len(table.columns)] if len(table.columns) <= 3 else None
        return table

    return replace(rows, sample=[], table=named_table)  # with no sample, no other layout is considered


def _rows(source: InputFile, vocabulary: Vocabulary, options: ReadOptions) -> RawRows:
    name, text = source.name, tidy.without_brackets(source.data)
    delimiter = options.delimiter or _find_delimiter(head_lines(text), vocabulary, options)
    spelled = next((word for word, mark in DELIMITERS.items() if mark == delimiter), repr(delimiter))
    notes = [f"{spelled}-separated", *source.notes]
    if delimiter == " ":
        text = tidy.single_spaced(text)
    text = tidy.without_comments(text, delimiter, vocabulary, options, notes)
    sample = [row for row in rows_of(head_lines(text), delimiter) if row.filled]
    if not sample and (text.strip() or not source.data.lstrip().startswith((b"#", b"%"))):
        raise InputError(f"{name} is empty. Give a file with at least a header such as {','.join(vocabulary.roles)}.")
    only_comments = Table(name, None, [], [], notes=[*source.notes, "only comments"])

    def every() -> Iterator[Row]:
        rows = (Row(number, list(map(str.strip, cells))) for number, cells in split_rows(name, text, 1, delimiter))
        return (row for row in rows if any(row.cells))

    above = source.data[: offset_of(source.data, sample[0].number)].rstrip().rpartition(b"\n")[2] if sample else b""
    comment = above.decode().lstrip("#% ") if above.startswith((b"#", b"%")) else ""
    raw = RawRows(name, "line", notes, sample, every, lambda: only_comments, delimiter, comment)
    return replace(raw, table=lambda: _table(raw, text, delimiter, vocabulary, options)) if sample else raw


def _table(raw: RawRows, text: bytes, delimiter: str, vocabulary: Vocabulary, options: ReadOptions) -> Table:
    name, sample, notes = raw.name, raw.sample, [*raw.notes]
    start = first_row(sample, vocabulary, options, notes)
    top, body = sample[start], sample[start + 1 :]
    if delimiter == "\t" and body and all(NUMERIC.fullmatch(cell) for row in body for cell in row.cells[:2]):
        text = tidy.tabs_between_numbers(text)
    limits.check_width(name, len(top.cells))
    offset = offset_of(text, top.number)
    grid = regular_grid(text, offset, top.number, len(top.cells), delimiter)
    grid = grid or irregular_grid(name, text[offset:], top.number, delimiter)
    table = table_of(name, "line", grid, notes, vocabulary, options)
    table.delimiter = delimiter
    _check_overflow(table, vocabulary)
    return table


def _check_overflow(table: Table, vocabulary: Vocabulary) -> None:
    """Cells beyond the header come from a delimiter inside a value, which shifts the rest of the row."""
    header = table.header
    if not header or header[-1]:
        return
    width = max((at + 1 for at, name in enumerate(header) if name), default=0)
    filled = [(column != "").to_numpy(bool) for column in table.columns[width:]]
    is_shifted = len(filled) == 1 and len(table) > 2 and filled[0].all()
    names_rows = vocabulary is VECTORS and word_of(header[0]) not in NODE_IDS
    if is_shifted and (names_rows or counts_from(1, table.columns[0].tolist())):
        table.header = ["", *header[:-1]]  # R writes the names of the rows with no name above them
        return
    row = min(int(cells.argmax()) for cells in filled if cells.any())
    raise InputError(
        f"{table.where(row)} has more cells than the header's {width}. "
        "Quote values that hold the delimiter, name every column, or set --delimiter."
    )


def _find_delimiter(lines: Lines, vocabulary: Vocabulary, options: ReadOptions) -> str:
    """The character between cells. A space stands for any run of spaces and tabs."""
    lines = ([line for line in lines if not is_marked(line[1])] or lines)[:SAMPLE_ROWS]
    splits = {mark: rows_of(lines, mark) for mark in _MARKS + " "}
    for mark in _MARKS:
        if header_position(splits[mark], vocabulary, options) is not None:
            return mark
    if vocabulary.lone_cells and lines and word_of(lines[0][1]) in LONE_NAMES:
        return "\t"  # a name in the only column may hold spaces and commas
    at = header_position(splits[" "], vocabulary, options)
    if at is not None and not re.search("[,;|]", lines[at][1]):
        widths = [len(row.cells) for row in splits[" "][at:]]
        if commonest(widths[1:] or widths) == widths[0]:  # or else it is a title such as "Links from A to B"
            return " "

    shares = {mark: sum(len(row.cells) > 1 for row in rows) / max(1, len(rows)) for mark, rows in splits.items()}
    best = max(_MARKS, key=lambda mark: shares[mark] if shares[mark] < 0.9 else 1)
    if shares[best] < 0.5 and shares[" "] > shares[best]:
        # Titles have spaces, and so can a name that stands alone in a list of changes.
        ends_so = len(splits[best][-1].cells) > 1 and not _SPACED_LINK.fullmatch(lines[-1][1].strip())
        if not ends_so and not (vocabulary.lone_cells and shares[best]):
            return " "
    if not shares[best]:
        return ","
    first = int(len(lines) > 2)  # which may be a header
    body = [line.strip() for _, line in lines[first:]]
    if best == "," and all(map(_SPACED_LINK.fullmatch, body)):
        sources, targets = ({line.split()[side] for line in body} for side in (0, 1))
        if sources & targets or "".join(sources | targets).isdigit():
            return " "  # with decimal commas
    is_aligned = best == "\t" and all(map(_ONLY_NUMBERS.fullmatch, body))
    return " " if is_aligned and any(" " in "".join(row.cells[:2]) for row in splits[best][first:]) else best
