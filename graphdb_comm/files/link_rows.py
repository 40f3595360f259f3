"""The table behind changes and events, which has a link in each row."""

from __future__ import annotations

from typing import Any

import pandas as pd

from graphdb_comm.errors import InputError
from graphdb_comm.files.layouts.choice import as_declared, guess_layout
from graphdb_comm.files.layouts.node_table import holds_nodes
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import open_source
from graphdb_comm.files.tables.reader import read_rows
from graphdb_comm.files.tables.table import Table
from graphdb_comm.files.tables.vocabulary import Vocabulary

_NAMES = {"matrix": "a matrix", "adjacency": "an adjacency list", "sif": "SIF", "nodes": "a table of nodes"}


def read_link_rows(data: Any, what: str, vocabulary: Vocabulary, options: ReadOptions) -> Table:
    """Refuses a file that clearly has another layout, whose cells would make the wrong links."""
    options.refuse_graph_options(what)
    declared = options
    if not isinstance(data, pd.DataFrame):
        data = open_source(data, options)
        declared = as_declared(data, options)[1]
    if declared.bipartite:
        raise InputError(
            f"{data.name} is a two-mode KONECT network, whose sides use the same ids. Import it with load."
        )
    rows, layout = read_rows(data, vocabulary, options), declared.layout
    # A node may stand alone among changes, as it does in an adjacency list.
    if layout is None and all(row.filled > 1 for row in rows.sample):
        guess = guess_layout(rows, options)
        layout = guess.layout if guess and not guess.doubt else None
    if layout not in _NAMES:
        table = rows.table()
        if layout or len(table.columns) < 2 or not holds_nodes(table):
            return table
    raise InputError(
        f"{rows.name} is {_NAMES[layout or 'nodes']}, not a table of {what}. "
        "Import it with load, or pass --format edgelist if each line is one link."
    )
