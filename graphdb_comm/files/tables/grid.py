"""Rows of text cells as Arrow columns."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import cause

_CHUNK_ROWS = 512  # few enough that they die young, which spares the garbage collector


class Grid(NamedTuple):
    """Trimmed text cells, and the line or row number of each row."""

    columns: list[pa.ChunkedArray]
    numbers: np.ndarray

    def without(self, unwanted: pa.ChunkedArray) -> Grid:
        if not pc.any(unwanted).as_py():
            return self
        kept = pc.invert(unwanted)
        return Grid([column.filter(kept) for column in self.columns], self.numbers[kept.to_numpy()])

    def rows_equal_to(self, cells: list[str]) -> pa.ChunkedArray:
        same = pc.equal(self.columns[0], cells[0])
        if not pc.any(same).as_py():
            return same
        return reduce(pc.and_, map(pc.equal, self.columns, cells))


def grid_of(name: str, rows: Iterable[tuple[int, list[str]]]) -> Grid:
    """Rows may differ in length."""
    chunks, numbers, rows = [pa.table({})], [np.zeros(0, np.int64)], iter(rows)
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        lines, cells = zip(*chunk, strict=True)
        limits.check_width(name, max(map(len, cells)))
        columns = enumerate(zip_longest(*cells, fillvalue=""))
        chunks.append(pa.table({str(at): pa.array(column, pa.string()) for at, column in columns}))
        numbers.append(np.array(lines, np.int64))
    heights, widths = np.array([chunk.shape for chunk in chunks]).T
    limits.check_shape(name, widths.max(), heights.sum(), widths @ heights)
    table = pa.concat_tables(chunks, promote_options="default").combine_chunks()
    return Grid([pc.utf8_trim_whitespace(column.fill_null("")) for column in table.columns], np.concatenate(numbers))


def regular_grid(text: bytes, offset: int, first_line: int, width: int, delimiter: str) -> Grid | None:
    """The quick way, for rows of one length and one line each."""
    body, names = pa.py_buffer(text).slice(offset), [str(at) for at in range(width)]
    has_quotes = text.find(b'"', offset) >= 0
    if has_quotes and not _is_well_quoted(body, delimiter):
        return None
    if delimiter == " " and any(text.find(gap, offset) >= 0 for gap in (b"  ", b"\n ")):
        return None
    try:
        table = pyarrow.csv.read_csv(
            body,
            pyarrow.csv.ReadOptions(column_names=names, block_size=limits.LINE_BYTES + 1),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    columns = table.columns
    spaces = (space for space in b" \t\v\f" if has_quotes or chr(space) != delimiter)
    if not text.isascii() or any(text.find(space, offset) >= 0 for space in spaces):
        columns = [pc.utf8_trim_whitespace(column) for column in columns]
    return Grid(columns, np.arange(first_line, first_line + len(table), dtype=np.uint32))


def _is_well_quoted(body: pa.Buffer, delimiter: str) -> bool:
    """Arrow forgives stray quotes, and would join or split cells at them without a word."""
    ends = rf"\x{ord(delimiter):02x}\n"
    cell = rf'(?:"(?:[^"\n]|"")*"|[^"{ends}]*)'
    whole = pa.Array.from_buffers(pa.large_binary(), 1, [None, pa.py_buffer(np.array([0, body.size], np.int64)), body])
    return bool(pc.match_substring_regex(whole, rf"\A{cell}(?:[{ends}]{cell})*\z")[0].as_py())


def irregular_grid(name: str, text: bytes, first_line: int, delimiter: str) -> Grid:
    try:
        return grid_of(name, split_rows(name, text, first_line, delimiter))
    except InputError:
        # The csv module takes a space after a closing quote for a fault.
        unpadded = re.sub(b'" +(?=' + re.escape(delimiter.encode()) + rb"|\n|\Z)", b'"', text)
        if delimiter == " " or unpadded == text:
            raise
    return grid_of(name, split_rows(name, unpadded, first_line, delimiter))


def split_rows(name: str, text: bytes, first_line: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = first_line
    try:
        for cells in reader:
            if cells:
                yield number, cells
            number = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{name}, line {number}: a cell is too long, or a quote is misplaced ({cause(error)}). "
            "Quote the whole cell, and double any quote inside it."
        ) from error
