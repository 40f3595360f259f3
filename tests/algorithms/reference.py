"""The reference graphs by their short names. Each is read, and MSC is run on it, once for all tests."""

from functools import cache

import pytest

from graphdb_comm.algorithms import msc
from tests.shared_data import DATA, data_graph, data_truth

LEEWAY = 0.005  # how far a score may fall below the figure that a test records


def path_of(name):
    for folder in ("classic", "labelled", "lfr", "real", "temporal"):
        if any((DATA / folder).glob(f"{name}.csv*")):
            return f"{folder}/{name}"
    pytest.skip(f"the reference data has no {name}; set GRAPHDB_COMM_DATA")


@cache
def names_and_graph(name):
    return data_graph(path_of(name))


def graph_of(name):
    return names_and_graph(name)[1]


def graph_and_truth(name):
    """`cora_full.coarse` is the graph `cora_full` with its second truth."""
    stem, dot, variant = name.partition(".")
    names, graph = names_and_graph(stem)
    return graph, data_truth(path_of(stem) + dot + variant, names)


@cache
def msc_cover(name):
    return msc.detect(graph_of(name))
