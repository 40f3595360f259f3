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
from graphdb_comm.files.arrays import npy_array
from graphdb_comm.files.keywords import announce
from graphdb_comm.files.layouts.vector_table import VectorColumns, as_vector
from graphdb_comm.files.messages import listed, read_apart, shown
from graphdb_comm.files.options import DEFAULTS, ReadOptions
from graphdb_comm.files.source import is_file, open_source
from graphdb_comm.files.tables.json_values import parse_json
from graphdb_comm.files.tables.reader import read_table
from graphdb_comm.files.tables.table import Table, objects
from graphdb_comm.files.tables.vocabulary import VECTORS
from graphdb_comm.files.values.attributes import storable, table_attributes
from graphdb_comm.files.values.ids import id_cells, typed_names

_OPTIONS = ("encoding", "decimal", "skip_incomplete", "embedding_id", "embedding_columns")
_WORD2VEC = re.compile(rb"(\d{1,12}) (\d{1,6}) *(?=\n(.*))")  # the numbers of rows and of dimensions


def read_vectors(edges: EdgeList, given: Any, options: ReadOptions = DEFAULTS) -> tuple[EdgeList, list[Any]]:
    """The graph with the nodes that have only a vector, and for each of its nodes the vector or None.

    `given` is a table, an array, a mapping, an attribute's name, or the stem of numbered ones such as e0 and e1.
    """
    if isinstance(given, str) and not os.path.isfile(given):
        return edges, _of_attributes(edges, given)
    index, is_whole_graph = NameIndex(edges.names), not len(edges.names)
    if not is_whole_graph:  # the other options are about the graph's own file
        options = ReadOptions(**{name: getattr(options, name) for name in _OPTIONS})
    flags = [f"--{name.replace('_', '-')}" for name in (vars(options) if is_whole_graph else _OPTIONS)]
    with read_apart("node,e0,e1", flags):
        table = _table_of(given, options)
        columns = VectorColumns(table, index, options)
    names = _nodes_of(edges, table, columns, options.embedding_id)
    new = [name for name in dict.fromkeys(names) if index.find(name) < 0]
    if not is_whole_graph and len(new) == len(set(names)) > 0:
        raise InputError(
            f"No node of the graph, such as {shown(edges.names[0])}, is among those with a vector, such as "
            f"{shown(names[0])}. Check that both name their nodes alike, or pass --embedding-id COLUMN, or "
            "--embedding-id order if the rows are in the order of the nodes."
        )
    edges = _with_nodes(edges, new)
    places = pd.Index(list(map(NameIndex(edges.names).find, names)))
    if places.has_duplicates:
        row = int(places.duplicated().argmax())
        raise InputError(
            f"{table.where(row)}: the node {shown(names[row])} has a vector already. "
            "Give each node one row, or name the column of nodes with --embedding-id."
        )
    if is_whole_graph and table.header:
        edges.attributes = table_attributes(table, columns.others, options.decimal)
    if columns.others:
        fate = "kept" if edges.attributes and is_whole_graph else "ignored"
        table.notes.append(f"{fate} {table.titles(columns.others)}")
    announce(given, table.description)
    by_place = dict(zip(places.tolist(), columns.vectors, strict=True))
    return edges, list(map(by_place.get, range(len(edges.names))))


def with_vectors(edges: EdgeList, given: Any, options: ReadOptions = DEFAULTS) -> EdgeList:
    """As the attribute `embedding`, for a load."""
    edges, vectors = read_vectors(edges, given, options)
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
        return list(map(as_vector, edges.attributes[name]))
    columns = [values for own, values in edges.attributes.items() if re.fullmatch(rf"{re.escape(name)}[_ .]?\d+", own)]
    if not columns:
        others = f" The attributes are {listed(list(edges.attributes), 10)}." if edges.attributes else ""
        raise InputError(f"There is no file or node attribute {name!r} to take the vectors from.{others}")
    return [None if row.count(None) == len(row) else list(row) for row in zip(*columns, strict=True)]


def _table_of(given: Any, options: ReadOptions) -> Table:
    if is_file(given):
        source = open_source(given, options)
        if source.format == "npy":
            return _array_table(npy_array(source), source.name)
        if source.format == "json" and re.match(rb'\s*\{\s*"[^"]*"\s*:\s*\[\s*[-\d][^}]*\}\s*\Z', source.data):
            return replace(_table_of(parse_json(source), options), name=source.name, notes=["JSON"], from_file=True)
        counts = _WORD2VEC.match(source.data)
        if not counts or len(counts[3].split()) != int(counts[2]) + 1:
            return read_table(source, VECTORS, options)
        source = replace(source, data=source.data[counts.end() :], notes=["word2vec", *source.notes])
        table = read_table(source, VECTORS, replace(options, delimiter=" ", header=False))
        if len(table) != int(counts[1]):
            raise InputError(f"{table.name} promises {int(counts[1])} vectors, and has {len(table)}. Get a fresh copy.")
        return table
    if isinstance(given, np.ndarray):
        return _array_table(given, "The vectors")
    if isinstance(given, Mapping | pd.Series):
        header, columns = ["node", "vector"], [objects(list(given.keys())), objects([it for _, it in given.items()])]
    elif isinstance(given, pd.DataFrame):
        header = [str(given.index.name or ""), *map(str, given.columns)]
        columns = [pd.Series(given.index.to_flat_index()), *(given.iloc[:, at] for at in range(given.shape[1]))]
    else:
        raise InputError(
            f"Vectors cannot be read from this {type(given).__name__}. Pass a DataFrame indexed by node, a mapping, "
            "an array, a path, or the name of a node attribute."
        )
    return Table("The vectors", header, columns, range(len(given)), from_file=False)


def _array_table(array: np.ndarray, name: str) -> Table:
    if array.ndim != 2 or array.dtype.kind not in "iufb":
        raise InputError(f"{name}: the shape is {array.shape}, of {array.dtype}. Give a row of numbers for each node.")
    return Table(name, None, [objects(list(array))], range(len(array)), notes=["an array"])


def _nodes_of(edges: EdgeList, table: Table, columns: VectorColumns, asked: str | None) -> list[Any]:
    """Each row's node. A table that counts from 0 must not be shifted against a graph that counts from 1."""
    if (id := columns.id) is None:
        return _in_order(edges, table)
    ids = typed_names(id_cells(table, id)) if table.from_file else name_array(id_cells(table, id))
    first = ids.min(initial=2) if ids.dtype != object else 2
    is_range = first in (0, 1) and np.array_equal(np.sort(ids) - first, np.arange(len(ids)))
    own, others = set(map(str, ids.tolist())), set(map(str, edges.names.tolist()))
    is_apart = is_range and asked is None and not (own <= others or others <= own)
    if asked == "order" or (is_apart and columns.counts_rows(id)):
        nodes = _in_order(edges, table)
        return [nodes[at] for at in ids - first] if is_range else nodes
    if is_apart and edges.names.dtype != object and (edges.names.min() == 0) != (first == 0):
        raise InputError(
            f"{table.name} numbers its nodes from {first}, and the graph from {edges.names.min()}. Pass "
            f"--embedding-id order if its first is the graph's first, or else --embedding-id {id + 1}."
        )
    table.notes.append(f"nodes in {table.title(id)}")
    return ids.tolist()


def _in_order(edges: EdgeList, table: Table) -> list[Any]:
    """For rows that name no node: those of a table of nodes, or the numbers from 0 or from 1."""
    names, count = edges.names, len(table)
    is_numbered = names.dtype != object and bool((np.diff(names) > 0).all())
    if edges.listed is not None and len(edges.listed) == count:
        nodes = names[edges.listed]
    elif not len(names) or (is_numbered and names[0] == 0 and names[-1] < count):
        nodes = np.arange(count)
    elif is_numbered and names[0] > 0 and names[-1] == count:
        nodes = np.arange(1, count + 1)
    else:
        raise InputError(
            f"{table.name}: it is unclear which nodes its {count:,} rows belong to. Give --nodes a table of the nodes "
            "in the same order, or name a column of them with --embedding-id."
        )
    table.notes.append(f"a row for each node in turn, from {listed(nodes[:1])}")
    return nodes.tolist()
