"""Excel workbooks."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import cause, listed, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.grid import grid_of
from graphdb_comm.files.tables.header import first_row, header_position, table_of
from graphdb_comm.files.tables.sample import SAMPLE_ROWS, Row
from graphdb_comm.files.tables.table import Table, cell_text
from graphdb_comm.files.tables.vocabulary import Vocabulary

_LAST_ROW = 1 << 20  # Excel's own limit


def read_spreadsheet(source: InputFile, vocabulary: Vocabulary, options: ReadOptions) -> Table:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            limits.check_size(source.name, sum(member.file_size for member in archive.infolist()), len(source.data))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            sheet, sample = _chosen_sheet(source.name, book.worksheets, vocabulary, options)
            notes = [f"xlsx, sheet {shown(sheet.title)}", *source.notes]
            top = sample[first_row(sample, vocabulary, options, notes)]
            grid = grid_of(source.name, (row for row in _rows(sheet) if row.number >= top.number))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise InputError(f"{source.name} is not a sound xlsx file ({cause(error)}). Save it again.") from error
    return table_of(source.name, "row", grid, notes, vocabulary, options)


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
    if len(headed or filled) > 1:
        raise InputError(f"{name} has the sheets {listed(titles)}. Choose one with --sheet.")
    return (headed or filled)[0]
