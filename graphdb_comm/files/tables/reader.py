"""Any tabular input as a Table."""

from __future__ import annotations

from typing import Any

import pandas as pd
import pyarrow as pa

from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import refusing
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile, open_source
from graphdb_comm.files.tables.delimited import delimited_rows
from graphdb_comm.files.tables.json_values import json_table, parse_json
from graphdb_comm.files.tables.sample import RawRows
from graphdb_comm.files.tables.spreadsheet import spreadsheet_rows
from graphdb_comm.files.tables.table import Table, series_of
from graphdb_comm.files.tables.typed_rows import frame_rows, table_rows
from graphdb_comm.files.tables.vocabulary import Vocabulary


def read_table(data: Any, vocabulary: Vocabulary, options: ReadOptions) -> Table:
    """`data` is a DataFrame, an InputFile, or a path or stream."""
    return read_rows(data, vocabulary, options).table()


def read_rows(data: Any, vocabulary: Vocabulary, options: ReadOptions) -> RawRows:
    if isinstance(data, pd.DataFrame):
        return frame_rows(data)
    source = data if isinstance(data, InputFile) else open_source(data, options)
    if source.format == "csv":
        return delimited_rows(source, vocabulary, options)
    if source.format == "xlsx":
        return spreadsheet_rows(source, vocabulary, options)
    if source.format == "parquet":
        return table_rows(_read_parquet(source))
    if source.format == "json":
        return table_rows(json_table(source, parse_json(source)))
    raise InputError(
        f"{source.name} is read as {source.format}, but a table with the columns {','.join(vocabulary.roles)} "
        "is needed here. Give a CSV, xlsx, Parquet or JSON file."
    )


def _read_parquet(source: InputFile) -> Table:
    import pyarrow.parquet

    damage = pa.ArrowException, OSError, ValueError
    with refusing(f"{source.name} is not a sound Parquet file", "Export it again", *damage):
        file = pyarrow.parquet.ParquetFile(pa.py_buffer(source.data))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        # Runs of one value take almost no room in the file, so count a byte a cell at least.
        size = sum(max(group.total_byte_size, group.num_rows * group.num_columns) for group in groups)
        limits.check_size(source.name, size, len(source.data))
        table = file.read()
        table.validate(full=True)
        columns = [
            series_of(column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column)
            for column in table.columns
        ]
        names = table.column_names
    header = None if names == [str(at) for at in range(len(names))] else names
    return Table(source.name, header, columns, range(1, len(table) + 1), notes=["Parquet", *source.notes])
