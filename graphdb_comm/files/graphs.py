"""A graph from a file or a Python object."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.arrays import npy_array, read_array
from graphdb_comm.files.formats import READERS
from graphdb_comm.files.formats.apoc import apoc_columns, read_apoc_table, read_neo4j_json
from graphdb_comm.files.formats.node_link import node_link_part, read_node_link
from graphdb_comm.files.layouts.adjacency import read_adjacency
from graphdb_comm.files.layouts.choice import as_declared, layout_of
from graphdb_comm.files.layouts.joining import with_nodes
from graphdb_comm.files.layouts.link_table import add_cytoscapes_ends, no_links, read_link_table
from graphdb_comm.files.layouts.matrix import read_matrix
from graphdb_comm.files.layouts.node_table import NodeTable, holds_nodes, read_node_table
from graphdb_comm.files.layouts.sif import read_sif
from graphdb_comm.files.messages import read_apart
from graphdb_comm.files.objects import read_object
from graphdb_comm.files.options import DEFAULTS, ReadOptions
from graphdb_comm.files.source import is_file, open_source
from graphdb_comm.files.tables.json_values import json_table, parse_json
from graphdb_comm.files.tables.reader import read_rows, read_table
from graphdb_comm.files.tables.sample import RawRows
from graphdb_comm.files.tables.table import Table
from graphdb_comm.files.tables.typed_rows import table_rows
from graphdb_comm.files.tables.vocabulary import LINKS_OR_NODES, NODES
from graphdb_comm.files.values.ids import warn_of_odd_ids

_ROW_READERS = {"matrix": read_matrix, "adjacency": read_adjacency, "sif": read_sif}


def read_graph(data: Any, options: ReadOptions = DEFAULTS) -> EdgeList:
    """Read a path, "-", a stream, a DataFrame, a networkx or igraph graph, a sparse matrix, an array or tuples."""
    edges = _read_file(data, options) if is_file(data) else _read_value(data, options)
    pa.default_memory_pool().release_unused()
    name = os.fsdecode(data) if isinstance(data, str | os.PathLike) else "the graph"
    if options.bipartite and edges.labels is None and len(edges.sources):
        raise InputError(
            f"--bipartite is for tables, matrices and lists, but {name} names each node once. Leave it out."
        )
    if options.nodes is not None:
        given = options.nodes if isinstance(options.nodes, list | tuple) else [options.nodes]
        edges = with_nodes(edges, [_node_table(nodes, options) for nodes in given], name, is_file(data))
    warn_of_odd_ids(name, edges.names if edges.names.dtype == object else ())
    limits.check_kinds(name, len(set(edges.labels or ())) + len(set(edges.types or ())))
    return edges


def _node_table(data: Any, options: ReadOptions) -> NodeTable:
    if not isinstance(data, pd.DataFrame) and not is_file(data):
        raise InputError(f"Nodes cannot be read from this {type(data).__name__}. Pass a path or a DataFrame.")
    if isinstance(data, pd.DataFrame) and data.index.name is not None:
        data = data.reset_index(allow_duplicates=True)
    own = ReadOptions(encoding=options.encoding, decimal=options.decimal, delimiter=options.delimiter, header=True)
    with read_apart("id,label", ("--encoding", "--decimal", "--delimiter", "--skip-incomplete")):
        return read_node_table(read_table(data, NODES, own), replace(own, skip_incomplete=options.skip_incomplete))


def _read_value(data: Any, options: ReadOptions) -> EdgeList:
    if isinstance(data, pd.DataFrame):
        found = _by_layout(read_rows(data, LINKS_OR_NODES, options), options)
        return _from_table(found, options) if isinstance(found, Table) else found
    if isinstance(data, np.ndarray) and (data.ndim != 1 or data.dtype.kind not in "OV") and data.size:
        return read_array(np.asarray(data), "the array", options)
    return read_object(data, options)


def _read_file(data: Any, options: ReadOptions) -> EdgeList:
    source = open_source(data, options)
    if source.format in READERS:
        return READERS[source.format](source, options)
    if source.format == "npy":
        return read_array(npy_array(source), source.name, options)
    if source.format == "json":
        value = parse_json(source)
        if edges := read_neo4j_json(source, value, options):
            return edges
        if part := node_link_part(value):
            return read_node_link(source, part, options)
        rows = table_rows(json_table(source, value))
    else:
        source, options = as_declared(source, options) if source.format == "csv" else (source, options)
        rows = read_rows(source, NODES if options.layout == "nodes" else LINKS_OR_NODES, options)
    found = _by_layout(rows, options)
    del source, rows  # the text of a large file, and then its columns, are each bigger than the graph
    return _from_table(found, options) if isinstance(found, Table) else found


def _by_layout(rows: RawRows, options: ReadOptions) -> EdgeList | Table:
    """The graph of a matrix or of lists, or else the table."""
    layout = layout_of(rows, options)
    if layout not in _ROW_READERS:
        table = rows.table()
        if layout or table.header or len(table.columns) <= max((len(row.cells) for row in rows.sample), default=0):
            return table
        # Longer lines come further down, as in an adjacency list that is sorted by degree.
        layout = layout_of(replace(rows, sample=list(rows.every())), options)
        if layout is None:
            return table
    return _ROW_READERS[layout](rows, options)


def _from_table(table: Table, options: ReadOptions) -> EdgeList:
    if not (options.source or options.target or options.layout == "nodes"):
        add_cytoscapes_ends(table)
    if options.layout is None and (columns := apoc_columns(table.header)):
        return read_apoc_table(table, columns, options)
    if options.layout != "nodes" and (options.layout or options.bipartite or not holds_nodes(table)):
        return read_link_table(table, options)
    if options.nodes is not None:
        raise InputError(f"{table.name} is a table of nodes. Give the links as the file, and the nodes to --nodes.")
    edges = with_nodes(no_links(options), [read_node_table(table, options)], table.name, table.from_file)
    if options.layout is None:
        edges.warnings.append(
            f"{table.name} is a table of nodes, and holds no links. To add them, give their file, and this one to "
            "--nodes. If its rows are links, name their ends with --source and --target."
        )
    return edges
