"""Cells that name no node, and the rows that they leave incomplete."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphdb_comm.errors import InputError
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.table import Table, text_of
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted

BLANKS = ("", r"\N")  # the second is how MySQL and PostgreSQL dump a null
# Among text, these can be names: NA is Namibia.
MARKERS = ("NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "Null", "null", "(null)", "NaN", "nan", "None", "nil", "-", "?")


def missing_cells(column: pd.Series) -> np.ndarray:
    missing = column.isna().to_numpy()
    if column.dtype.kind not in "OU" or not (marked := column.isin(BLANKS + MARKERS).to_numpy(bool)).any():
        return missing
    others = pc.unique(text_of(column[~(missing | marked)]))
    are_numbers = pc.all(pc.match_substring_regex(others, r"^[-+]?\d[\d.:/ TZ+-]*$")).as_py()  # or dates
    return missing | (marked if are_numbers else column.isin(BLANKS).to_numpy(bool))


def keep_complete(table: Table, options: ReadOptions, **needed: int) -> None:
    """Drop the rows that have nothing in one of these columns, if the caller allows that."""
    gaps = {role: missing_cells(table.columns[at]) for role, at in needed.items()}
    if (incomplete := np.logical_or.reduce(list(gaps.values()))).any():
        row = int(incomplete.argmax())
        role = next(role for role in gaps if gaps[role][row])
        cell = text_of(table.columns[needed[role]].iloc[row : row + 1])[0].as_py()
        fault = f"{table.where(row)} has no {role}{cell and f', only {cell}'}"
        skip_or_refuse(fault, int(incomplete.sum()), len(table), options)
        table.columns = [column[~incomplete] for column in table.columns]
        table.places = pd.Index(table.places)[~incomplete]


def skip_or_refuse(first_fault: str, count: int, total: int, options: ReadOptions) -> None:
    if count == total:
        raise InputError(f"{first_fault}. No row is complete, so fill them in, or check the columns.")
    if not options.skip_incomplete:
        raise InputError(f"{first_fault}. Fill it in, or pass --skip-incomplete to leave out such rows.")
    log.warning("%s. Left out: %s.", first_fault, counted(count, "incomplete row"))
