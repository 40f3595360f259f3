"""Columns of cells, wherever they came from."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphdb_comm.files.messages import shown


@dataclass
class Table:
    name: str
    header: list[str] | None
    columns: list[pd.Series]
    places: Sequence[Any]  # each row's line or row number
    unit: str = "row"
    notes: list[str] = field(default_factory=list)  # how it was read
    from_file: bool = True  # otherwise the cells are the caller's own objects
    delimiter: str | None = None  # of a text file; it hints at what 1.234 means
    is_typed: bool = True  # otherwise numbers stand in it as text

    def __len__(self) -> int:
        return len(self.places)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.places[row]}"

    def where(self, row: int) -> str:
        return f"{self.name}, {self.place(row)}"

    def title(self, column: int) -> str:
        return shown(self.header[column]) if self.header and self.header[column] else f"column {column + 1}"

    def titles(self, columns: Sequence[int]) -> str:
        names = list(map(self.title, columns))
        return ", ".join(names if len(names) <= 6 else [*names[:2], "...", names[-1]])

    @property
    def description(self) -> str:
        return describe(self.name, self.notes)


def describe(name: str, notes: list[str]) -> str:
    return f"Read {name}: {'; '.join(notes)}"


def objects(values: Sequence[Any]) -> pd.Series:
    return pd.Series(values, dtype=object)


def series_of(cells: pa.ChunkedArray) -> pd.Series:
    return pd.Series(pd.arrays.ArrowExtensionArray(cells))


def cell_text(value: Any) -> str:
    """A typed cell as a CSV file would hold it."""
    if isinstance(value, str) and value.isascii():
        return value
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    try:
        return str(value).encode(errors="backslashreplace").decode()
    except (ValueError, RecursionError):
        return shown(value)


def text_of(column: pd.Series) -> pa.ChunkedArray:
    """The cells as text, empty where one is missing."""
    if isinstance(column.dtype, pd.ArrowDtype | pd.StringDtype):
        cells = pa.array(column)
        if pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type) or pa.types.is_integer(cells.type):
            cells = pc.fill_null(cells.cast(pa.string()), "")
            return cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])
    values = zip(column.tolist(), column.isna().tolist(), strict=True)
    return pa.chunked_array([["" if missing else cell_text(value) for value, missing in values]], pa.string())
