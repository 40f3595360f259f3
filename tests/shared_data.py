"""Reference graphs that are not part of the project. Tests that need them skip where they are absent."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from graphdb_comm.core.cover import cover_from_pairs
from graphdb_comm.core.edge_list import EdgeList, name_array

DATA = Path(os.environ.get("GRAPHDB_COMM_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


def data_file(name):
    """The file for a name such as `classic/karate`, `classic/karate.truth` or `formats/jazz.net`."""
    for ending in ("", ".csv", ".csv.gz"):
        if (DATA / (name + ending)).is_file():
            return DATA / (name + ending)
    pytest.skip(f"the reference data has no {name}; set GRAPHDB_COMM_DATA")


def data_table(name):
    return pd.read_csv(data_file(name), keep_default_na=False)


def data_graph(name):
    """The sorted node names and the graph. A stream's events add up to weights."""
    table = data_table(name)
    ends, names = pd.factorize(pd.concat([table.source, table.target]))
    weights = table.weight.to_numpy(float) if "weight" in table else np.ones(len(table))
    edges = EdgeList(name_array(names.tolist()), ends[: len(table)], ends[len(table) :], weights)
    order, graph = edges.ranked()
    return edges.names[order], graph


def data_truth(name, names):
    """The known communities of the nodes in `names`."""
    table = data_table(name + ".truth")
    nodes = pd.Index(names).get_indexer(table.node)
    return cover_from_pairs(len(names), nodes[nodes >= 0], pd.factorize(table.community[nodes >= 0])[0])
