"""Excel workbooks."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import listed, refusing, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.grid import grid_of
from graphdb_comm.files.tables.header import first_row, header_position, table_of
from graphdb_comm.files.tables.sample import SAMPLE_ROWS, RawRows, Row
from graphdb_comm.files.tables.table import Table, cell_text
from graphdb_comm.files.tables.vocabulary import LINKS, NODES, Vocabulary

_LAST_ROW = 1 << 20  # Excel's own limit


def spreadsheet_rows(source: InputFile, vocabulary: Vocabulary, options: ReadOptions) -> RawRows:
    import openpyxl

    name = source.name
    damaged = f"{name} is not a sound xlsx file"
    with refusing(damaged, "Save it again", Exception):  # openpyxl lets through whatever a damaged part causes
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            limits.check_size(name, sum(member.file_size for member in archive.infolist()), len(source.data))
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        sheet, sample = _chosen_sheet(name, book.worksheets, vocabulary, options)
    notes = [f"xlsx, sheet {shown(sheet.title)}", *source.notes]

    def every() -> Iterator[Row]:
        with refusing(damaged, "Save it again", Exception):
            yield from _rows(sheet)

    def table() -> Table:
        own_notes = [*notes]
        top = sample[first_row(sample, vocabulary, options, own_notes)]
        grid = grid_of(name, (row for row in every() if row.number >= top.number))
        return table_of(name, "row", grid, own_notes, vocabulary, options)

    return RawRows(name, "row", notes, sample, every, table)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a wrong size, at which openpyxl would stop
    for number, values in enumerate(islice(sheet.iter_rows(values_only=True), _LAST_ROW), 1):
        cells = [cell_text(value).strip() for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells)


def _chosen_sheet(name: str, sheets: list[Any], vocabulary: Vocabulary, options: ReadOptions) -> tuple[Any, list[Row]]:
    titles = [sheet.title for sheet in sheets]
    if (wanted := options.sheet) is not None:
        named = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
        sheets = named or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
        if not sheets:
            raise InputError(f"{name} has no sheet {shown(wanted)}. Give --sheet one of {listed(titles)}.")
    filled = [(sheet, sample) for sheet in sheets if (sample := list(islice(_rows(sheet), SAMPLE_ROWS)))]
    if not filled:
        raise InputError(f"{name} is empty. Give a sheet with at least a header such as {','.join(vocabulary.roles)}.")
    headed = [pair for pair in filled if header_position(pair[1], vocabulary, options) is not None]
    # A sheet of links may have Id and Label too, as one of nodes does.
    wants_links = vocabulary is not NODES
    fitting = [pair for pair in headed if (header_position(pair[1], LINKS, options) is not None) == wants_links]
    first, *others = fitting or headed or filled
    if others:
        raise InputError(f"{name} has the sheets {listed(titles)}. Choose one with --sheet.")
    return first
