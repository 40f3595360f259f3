import datetime
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from tests.files.reading import links, read, refusal


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"To": [2, 30], "From": [1, 2], "weight": [0.5, 1]}),
        pd.DataFrame({"a": [1, 2], "b": [2.0, 30.0], "weight": [0.5, np.nan]}),
        pd.DataFrame({"source": [1, 2], "target": [2, 30], "weight": [0.5, None]}).convert_dtypes(),
        pd.DataFrame({"source": [1, 2], "target": [2, 30], "weight": [0.5, 1]}).groupby(["source", "target"]).sum(),
        pd.DataFrame([(1, 2, 0.5), (2, 30, 1)]),
        np.array([(1, 2, 0.5), (2, 30, 1)]),
        np.array([(1, 2, 0.5), (2, 30, 1)], "i4,i4,f8"),
        [(1, 2, Fraction(1, 2)), (np.int64(2), 30)],
        [(1, 2, {"weight": 0.5}), (2, 30, {})],
        [{"source": 1, "target": 2, "weight": 0.5}, {"source": 2, "target": 30}],
        zip([1, 2], [2, 30], [0.5, 1], strict=True),
        nx.DiGraph([(1, 2, {"weight": 0.5}), (2, 30)]),
    ],
)
def test_integer_ids_stay_integers(data):
    edges = read(data)
    assert edges.names.dtype == np.int64
    assert links(edges) == [(1, 2, 0.5), (2, 30, 1)]


@pytest.mark.parametrize("ends", [("1", "2"), ((0, 0), (0, 1)), (1, "1"), (0.5, 1.5), (2**70, -1), (" a", "a")])
def test_the_callers_own_ids_are_kept(ends):
    for data in ([ends], pd.DataFrame([ends], columns=["source", "target"]), nx.Graph([ends])):
        assert repr(links(read(data))) == repr([(*ends, 1.0)])


@pytest.mark.parametrize("data", [[], pd.DataFrame(), pd.DataFrame(columns=["source", "target"]), np.zeros((0, 2))])
def test_nothing_is_an_empty_graph(data):
    assert read(data).ranked()[1].node_count == 0


def test_a_multigraph_with_an_isolated_node_and_attributes():
    graph = nx.MultiDiGraph([("a", "b", {"calls": 2}), ("a", "b", {"calls": 3}), ("b", "a")])
    graph.add_node("c", n=np.int8(1), tags=("x", "y"), mixed=[1, "x"], xy=np.array([1, 2.5]), big=2**70, more={"k": 1})
    graph.add_node("c", day=datetime.date(2024, 1, 5), gap=np.nan)
    edges = read(graph, weight="calls")
    assert (edges.ranked()[1].strength.tolist(), edges.missing_weights) == ([6, 6, 0], 1)
    assert repr({name: values[2] for name, values in edges.attributes.items()}) == repr(
        {
            "n": 1,
            "tags": ["x", "y"],
            "mixed": '[1, "x"]',
            "xy": [1.0, 2.5],
            "big": str(2**70),
            "more": '{"k": 1}',
            "day": "2024-01-05",
        }
    )


def test_igraph_goes_by_names_where_it_has_them():
    graph = igraph.Graph(3, [(0, 1), (0, 1)], edge_attrs={"weight": [2, None]})
    assert links(read(graph)) == [(0, 1, 2), (0, 1, 1)]
    graph.vs["name"] = ["a", "b", "c"]
    assert read(graph).names.tolist() == ["a", "b", "c"]


@pytest.mark.parametrize("form", [scipy.sparse.csr_array, scipy.sparse.coo_matrix, scipy.sparse.lil_array])
@pytest.mark.parametrize(("lower", "weight"), [(2, 2), (0, 2), (1, 3)])
def test_a_symmetric_matrix_counts_each_pair_once(form, lower, weight):
    edges = read(form(np.array([[0, 2, 0], [lower, 0, 0], [0, 0, 0]])))
    assert edges.ranked()[1].strength.tolist() == [weight, weight, 0]


@pytest.mark.parametrize("weight", ["heavy", float("nan"), float("inf"), -1, [1], 10**400])
def test_bad_weights(weight):
    for data, place in (([(1, 2, 1), (2, 3, weight)], "item 1"), (nx.Graph([(2, 3, {"weight": weight})]), "2 to 3")):
        assert place in refusal(data)
        assert read(data, unweighted=True).weights is None


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (pd.DataFrame({"source": [1, None], "target": [2, 3]}, ["x", "y"]), "row y has no source"),
        (pd.DataFrame({"source": [1], "target": [2], "weight": [-np.inf]}), "infinite"),
        (np.array([[1, 2, np.nan]]), "not a number"),
        (np.ones((5, 5)), "csr_array"),
        (1 - np.eye(3), "csr_array"),
        (np.arange(4), "not a list of links"),
        (scipy.sparse.csr_array(np.ones((2, 3))), "square"),
        (scipy.sparse.csr_array(np.array([[0, -1], [0, 0]])), "entry (0, 1)"),
        ([(1, None)], "item 0 has no target"),
        ([(1, 2), ([1], 2)], "item 1: [1] cannot be an id"),
        (["ab", "cd"], "not a link"),
        ([(1, 2, 3, 4)], "not a link"),
        ({1: [2, 3]}, "this dict"),
        (None, "this NoneType"),
    ],
)
def test_what_is_not_a_graph(data, words):
    assert words in refusal(data)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_the_keys_of_a_multigraph_are_not_weights(kind):
    graph = kind([(1, 2, {"weight": 5}), (1, 2), (2, 3), (3, 4)])
    for view in (graph.edges, graph.edges(), graph.edges(keys=True)):
        assert links(read(view)) == [(1, 2, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1)]
    for view in (graph.edges(keys=True, data=True), graph.edges(keys=True, data="weight"), graph.edges(data="weight")):
        assert links(read(view)) == links(read(graph))
    assert "G.edges()" in refusal(list(graph.edges))
    assert len(links(read(list(graph.edges), unweighted=True))) == 4
