"""A table that came with its columns, as the rows that it would have in a CSV file."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import pandas as pd

from graphdb_comm.files.tables.sample import SAMPLE_ROWS, RawRows, Row
from graphdb_comm.files.tables.table import Table, cell_text, text_of

_PARQUET_INDEX = "__index_level_0__"


def frame_rows(frame: pd.DataFrame) -> RawRows:
    index, labels = frame.index, frame.columns.tolist()
    if any(name is not None for name in index.names) and index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)  # as groupby leaves it
    header = None if list(frame.columns) == list(range(frame.shape[1])) else list(map(str, frame.columns))
    table = Table("the DataFrame", header, [cells for _, cells in frame.items()], frame.index, from_file=False)
    is_square = len(index) == len(labels) and set(index) == set(labels)
    names_rows = header and index.nlevels == 1 and (index.dtype.kind == "O" or is_square)
    rows = table_rows(table, pd.Series(index) if names_rows else None)
    rows.own_ids = lambda: {cell_text(id): id for id in (*index.tolist(), *labels)}
    return rows


def table_rows(table: Table, index: pd.Series | None = None) -> RawRows:
    header, columns = table.header, table.columns
    if header and (header[-1] == _PARQUET_INDEX or _names_the_others(table)):
        header, columns, index = header[:-1], columns[:-1], columns[-1]  # pandas saves its index last
    if header and index is not None:
        header, columns = ["", *header], [index, *columns]

    def every() -> Iterator[Row]:
        if header and any(header):
            yield Row(0, header)
        for start in range(0, len(table), SAMPLE_ROWS):
            part = slice(start, start + SAMPLE_ROWS)
            cells = (text_of(column.iloc[part]).to_pylist() for column in columns)
            for place, *row in zip(table.places[part], *cells, strict=True):
                if any(row):
                    yield Row(place, row)

    sample = list(islice(every(), SAMPLE_ROWS)) if columns else []
    has_columns = bool(header) or table.unit != "record"  # JSON's lists may be of any length
    return RawRows(table.name, table.unit, [*table.notes], sample, every, lambda: table, has_columns=has_columns)


def _names_the_others(table: Table) -> bool:
    header = table.header or []
    return len(header) == len(table) + 1 > 2 and set(text_of(table.columns[-1]).to_pylist()) == set(header[:-1])
