"""The vectors of a graph that is read from a file or an object."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.edge_list import EdgeList, name_array
from graphdb_comm.core.names import NameIndex
from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import listed, read_apart, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.reader import read_table
from graphdb_comm.files.tables.table import Table
from graphdb_comm.files.tables.vocabulary import NODE_IDS, NODES, word_of
from graphdb_comm.files.values.attributes import storable
from graphdb_comm.files.values.ids import id_cells, own_id, typed_names
from graphdb_comm.files.values.numbers import read_numbers

_LISTED = re.compile(r"\s*[\[(]?(.*?)[\])]?\s*", re.DOTALL)


def read_vectors(edges: EdgeList, given: Any) -> tuple[EdgeList, list[Any]]:
    """The graph with the nodes that have only a vector, and for each of its nodes the vector or None.

    `given` is a table by node, a mapping, an attribute's name, or the stem of numbered ones such as e0 and e1.
    """
    if isinstance(given, str) and not os.path.isfile(given):
        return edges, _of_attributes(edges, given)
    names, rows = _by_node(given)
    index, count = NameIndex(edges.names), len(edges.names)
    places = np.array([index.find(name) for name in names], np.int64)
    if count and len(names) and (places < 0).all():
        raise InputError(
            f"No node of the graph, such as {shown(edges.names[0])}, is among those with a vector, such as "
            f"{shown(names[0])}. Check that both name their nodes alike."
        )
    new = [name for name, place in zip(names, places.tolist(), strict=True) if place < 0]
    places[places < 0] = count + np.arange(len(new))
    if len(set(new)) < len(new) or len(np.unique(places)) < len(places):
        raise InputError("A node has more than one vector. Give each node one row.")
    vectors = [None] * (count + len(new))
    for place, row in zip(places.tolist(), rows, strict=True):
        vectors[place] = row
    return _with_nodes(edges, new), vectors


def with_vectors(edges: EdgeList, given: Any) -> EdgeList:
    """As the attribute `embedding`, for a load."""
    edges, vectors = read_vectors(edges, given)
    stored = [
        it.astype(float) if isinstance(it, np.ndarray) and it.dtype.kind in "iuf" else storable(it) for it in vectors
    ]
    return replace(edges, attributes=edges.attributes | {"embedding": stored})


def _with_nodes(edges: EdgeList, new: list[Any]) -> EdgeList:
    return replace(
        edges,
        names=name_array([*edges.names.tolist(), *new]),
        attributes={name: [*values, *[None] * len(new)] for name, values in edges.attributes.items()},
        labels=edges.labels and [*edges.labels, *[("",)] * len(new)],
        keys=None if edges.keys is None else name_array([*edges.keys.tolist(), *new]),
    )


def _of_attributes(edges: EdgeList, name: str) -> list[Any]:
    if name in edges.attributes:
        return list(map(_as_vector, edges.attributes[name]))
    columns = [values for own, values in edges.attributes.items() if re.fullmatch(rf"{re.escape(name)}[_ .]?\d+", own)]
    if not columns:
        others = f" The attributes are {listed(list(edges.attributes), 10)}." if edges.attributes else ""
        raise InputError(f"There is no file or node attribute {name!r} to take the vectors from.{others}")
    return [None if row.count(None) == len(row) else list(row) for row in zip(*columns, strict=True)]


def _by_node(given: Any) -> tuple[list[Any], list[Any]]:
    if isinstance(given, Mapping | pd.Series):
        return [own_id(name) for name, _ in given.items()], [_as_vector(value) for _, value in given.items()]
    if isinstance(given, pd.DataFrame):
        if isinstance(given.index, pd.RangeIndex) and len(given.columns) and word_of(str(given.columns[0])) in NODE_IDS:
            given = given.set_index(given.columns[0])
        columns = [given.iloc[:, at] for at in range(given.shape[1])]
        table = Table("The vectors", list(map(str, given.columns)), columns, range(len(given)), "row", from_file=False)
        return list(map(own_id, given.index)), _rows(table, range(len(columns)))
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"Vectors cannot be read from this {type(given).__name__}. Pass a DataFrame indexed by node, a mapping, "
            "a path, or the name of a node attribute."
        )
    with read_apart("node,e0,e1"):
        table = read_table(given, NODES, ReadOptions())
        if len(table.columns) < 2:
            raise InputError(f"{table.name} holds no vectors. Give it a node in each row, and then its numbers.")
        return typed_names(id_cells(table, 0)).tolist(), _rows(table, range(1, len(table.columns)))


def _rows(table: Table, columns: range) -> list[Any]:
    """A column for each number, or one that holds them all."""
    if len(columns) == 1 and table.columns[columns[0]].dtype.kind not in "iuf":
        return list(map(_as_vector, table.columns[columns[0]].tolist()))
    numbers = [read_numbers(table.columns[at], table.where, [], None, table.delimiter) for at in columns]
    for at, (values, missing) in zip(columns, numbers, strict=True):
        if len(values) and np.isnan(values).all() and not missing.all():
            raise InputError(
                f"{table.name}: {table.title(at)} holds no numbers. Keep only the nodes and their vectors."
            )
    is_blank = np.all([it.missing for it in numbers], axis=0)
    rows: Any = np.column_stack([it.values for it in numbers]) if numbers else []
    return [None if blank else row for row, blank in zip(rows, np.atleast_1d(is_blank).tolist(), strict=False)]


def _as_vector(value: Any) -> Any:
    """Text such as [0.1, 0.2] or 0.1;0.2 is read."""
    if isinstance(value, str) and (inner := _LISTED.fullmatch(value)):
        try:
            return [float(item) for item in re.split(r"[\s,;]+", inner[1]) if item] or None
        except ValueError:
            return value
    return None if value is pd.NA or (isinstance(value, float) and value != value) else value
