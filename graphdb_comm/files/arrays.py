"""NumPy arrays: an adjacency matrix, or a row for each link."""

from __future__ import annotations

import io
from dataclasses import replace

import numpy as np
import pandas as pd

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files.layouts.choice import layout_of
from graphdb_comm.files.layouts.link_table import read_link_table
from graphdb_comm.files.layouts.matrix import read_matrix
from graphdb_comm.files.messages import refusing
from graphdb_comm.files.objects import from_matrix
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.table import Table
from graphdb_comm.files.tables.typed_rows import table_rows
from graphdb_comm.files.values.numbers import check_weights


def read_array(array: np.ndarray, name: str, options: ReadOptions) -> EdgeList:
    from scipy.sparse import coo_array

    is_numeric = array.ndim == 2 and array.dtype.kind in "iufb"
    is_square = is_numeric and array.shape[0] == array.shape[1] and options.layout != "edgelist"
    if is_square and (len(array) > 3 or options.layout == "matrix") and not options.bipartite:
        return from_matrix(coo_array(array.astype(np.float64, copy=False)), name, ["a matrix"], options)
    is_narrow = array.ndim == 2 and array.shape[1] in (2, 3)
    if not is_narrow and not (is_numeric and options.bipartite):
        raise InputError(
            f"{name} has the shape {array.shape}, and is not a list of links or a square matrix. Give it one row of "
            "(source, target[, weight]) for each link, or pass --bipartite if its rows and columns are different nodes."
        )
    table = Table(name, None, [pd.Series(column, copy=False) for column in array.T], range(len(array)), from_file=False)
    if not is_narrow or options.layout == "matrix" or (is_square and layout_of(table_rows(table), options) == "matrix"):
        return read_matrix(table_rows(table), replace(options, format="matrix", header=False))
    if array.shape[1] == 3 and array.dtype.kind == "f" and not options.unweighted:
        check_weights(array[:, 2], table.where, options)  # NaN stands for a missing value only in a DataFrame
    table.header, table.notes = ["source", "target", "weight"][: array.shape[1]], ["a link a row"]
    return read_link_table(table, replace(options, source=None, target=None, weight=None, time=None, nodes=None))


def npy_array(source: InputFile) -> np.ndarray:
    with refusing(f"{source.name} cannot be read as an array", "Save numbers or text with np.save", Exception):
        array = np.load(io.BytesIO(source.data))
        if array.dtype.kind not in "iufbU":
            raise ValueError(f"it holds {array.dtype} values")
        return array.astype(array.dtype.newbyteorder("="), copy=False)
