"""A graph from a file or a Python object."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.files.formats import READERS
from graphdb_comm.files.formats.node_link import node_link_part, read_node_link
from graphdb_comm.files.objects import read_object
from graphdb_comm.files.options import DEFAULTS, ReadOptions
from graphdb_comm.files.source import is_file, open_source
from graphdb_comm.files.tables.columns import link_roles
from graphdb_comm.files.tables.json_values import json_table, parse_json
from graphdb_comm.files.tables.reader import read_table
from graphdb_comm.files.tables.table import Table
from graphdb_comm.files.tables.vocabulary import LINKS
from graphdb_comm.files.values.ids import table_ends
from graphdb_comm.files.values.numbers import table_weights


def read_graph(data: Any, options: ReadOptions = DEFAULTS) -> EdgeList:
    """Read a path, "-", a stream, a DataFrame, a networkx or igraph graph, a sparse matrix, an array or tuples."""
    if isinstance(data, pd.DataFrame):
        return _from_table(read_table(data, LINKS, options), options)
    if not is_file(data):
        return read_object(data, options)
    source = open_source(data, options)
    if source.format in READERS:
        return READERS[source.format](source, options)
    if source.format == "json":
        value = parse_json(source)
        part = node_link_part(value)
        return read_node_link(source, part, options) if part else _from_table(json_table(source, value), options)
    # The text of a large file, and then its columns, are each bigger than the graph.
    table = read_table(source, LINKS, options)
    del source
    edges = _from_table(table, options)
    del table
    pa.default_memory_pool().release_unused()
    return edges


def _from_table(table: Table, options: ReadOptions) -> EdgeList:
    if not table.columns:
        none = np.zeros(0, np.int64)
        return EdgeList(none, none, none, None if options.unweighted else np.zeros(0), description=table.description)
    roles = link_roles(table, options)
    ends = table_ends(table, roles.source, roles.target)
    weights, missing = table_weights(table, roles.weight, options)
    return EdgeList(*ends, weights, {}, missing, table.description)
