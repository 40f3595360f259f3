"""Matrix Market. Its entries go through the table reader, which checks them line by line."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import shown
from graphdb_comm.files.objects import from_matrix
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.delimited import delimited_rows
from graphdb_comm.files.tables.table import Table, describe
from graphdb_comm.files.tables.vocabulary import CHANGES
from graphdb_comm.files.values.ids import table_ends
from graphdb_comm.files.values.numbers import read_numbers, table_weights

_START = re.compile(
    rb"\s*%+ ?MatrixMarket +matrix +(coordinate|array) +(real|double|integer|pattern) +(general|symmetric)[ \t]*\n"
    rb"(?:[ \t]*(?:%[^\n]*)?\n)*+[ \t]*(\d{1,15})[ \t]+(\d{1,15})(?:[ \t]+(\d{1,15}))?[ \t]*(?=\n|\Z)",
    re.IGNORECASE,
)


def read_matrix_market(source: InputFile, options: ReadOptions) -> EdgeList:
    from scipy.sparse import coo_array

    name, start = source.name, _START.match(source.data)
    if not start:
        raise InputError(
            f"{name} does not start as a real, general or symmetric Matrix Market matrix does. Give it a line such as "
            "`%%MatrixMarket matrix coordinate real symmetric`, and then its rows, columns and entries."
        )
    is_dense, is_symmetric = start[1].lower() == b"array", start[3].lower() == b"symmetric"
    size, line = int(start[4]), limits.line_at(source.data, start.end())
    if size != int(start[5]):
        raise InputError(f"{name} has {size} rows and {int(start[5])} columns. Give a square matrix.")
    limits.check_node_count(f"{name}, line {line}", size, len(source.data))
    entries = replace(source, data=b"%\n" * (line - 1) + b"%" + source.data[start.end() :])
    table = delimited_rows(entries, CHANGES, ReadOptions(delimiter=" ", header=False)).table()
    expected = (size * (size + 1) // 2 if is_symmetric else size * size) if is_dense else int(start[6] or 0)
    if len(table) != expected or len(table.columns) not in ((0, 1) if is_dense else (0, 2, 3)):
        raise InputError(
            f"{name}, line {line} promises {expected:,} entries, but {len(table):,} rows of "
            f"{len(table.columns)} numbers follow. Get a fresh copy."
        )
    table.notes = ["Matrix Market", *source.notes]
    rows, columns = _dense_cells(size, is_symmetric) if is_dense else _listed_cells(table, size)
    value_column = len(table.columns) - 1 if len(table.columns) in (1, 3) else None
    weights, missing = table_weights(table, value_column, options)
    if weights is None:
        weights = np.ones(len(table))
        if value_column is not None:
            weights[read_numbers(table.columns[value_column], table.where, [], options.decimal).values == 0] = 0
    if is_symmetric:
        kept = weights != 0
        names, description = np.arange(1, size + 1), describe(name, [*table.notes, "symmetric"])
        return EdgeList(
            names, rows[kept], columns[kept], None if options.unweighted else weights[kept], {}, missing, description
        )
    matrix = coo_array((weights, (rows, columns)), shape=(size, size))
    return replace(from_matrix(matrix, name, table.notes, options, first_node=1), missing_weights=missing)


def _dense_cells(size: int, is_symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
    columns, rows = np.triu_indices(size) if is_symmetric else np.divmod(np.arange(size * size), max(1, size))
    return rows, columns


def _listed_cells(table: Table, size: int) -> tuple[np.ndarray, np.ndarray]:
    if not len(table):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    names, rows, columns = table_ends(table, 0, 1)
    numbers = (
        names if names.dtype != object else np.array([int(n) if re.fullmatch("[0-9]{1,15}", n) else 0 for n in names])
    )
    is_outside = (numbers < 1) | (numbers > size)
    if is_outside.any():
        row = int((is_outside[rows] | is_outside[columns]).argmax())
        raise InputError(
            f"{table.where(row)}: ({shown(names[rows[row]])}, {shown(names[columns[row]])}) is outside the matrix. "
            f"Number rows and columns from 1 to {size}."
        )
    return numbers[rows] - 1, numbers[columns] - 1
