import networkx as nx
import numpy as np
import pandas as pd
import pytest

from graphdb_comm.core.names import Typed
from graphdb_comm.files import read_changes
from tests.files.reading import read, refusal

EXPECTED = [
    ("set", "1", "007", 2.5),
    ("set", "1", "3", 1),
    ("set", "1", "4", 0),
    ("add", "1", "5", -1),
    ("append", "1", "5", 50),
    ("append", "1", "5", 1),
    ("add_node", "6", None, 0),
    ("remove_node", "7", None, 0),
]
BODY = "1,007,2.5,\n1,3\n1,4,,Delete\n1,5,-1,add\n1,5,50,append\n1,5,,Append\n6\n7,,,remove node\n"
TUPLES = [("1", "007", 2.5), ("1", "3"), ("1", "4", None, "delete"), ("1", "5", -1, "add")]
TUPLES += [("1", "5", 50, "append"), ("1", "5", None, "append"), ("6",), ("7", None, None, "remove_node")]
RECORDS = [dict(zip(["source", "target", "weight", "op"], row, strict=False)) for row in TUPLES]


def changes(data, **options):
    return [change[:4] for change in read(data, read_changes, **options)[0]]


@pytest.mark.parametrize(
    "data",
    [
        "source,target,weight,op\n" + BODY,
        "Monday\nFrom;To;Weight;What\n" + BODY.replace(",", ";").replace(".", ","),
        BODY,
        TUPLES,
        RECORDS,
        pd.DataFrame(RECORDS),
    ],
)
def test_every_kind_of_change(data):
    assert changes(data) == EXPECTED


def test_a_file_gives_typed_ids_and_lines():
    (change,), description = read("source,target\n\n1,2\n", read_changes)
    assert (type(change.source), type(change.target), change.where) == (Typed, Typed, "line 3")
    assert "comma-separated" in description
    assert changes([change]) == [change[:4]]


@pytest.mark.parametrize("data", [pd.DataFrame({"source": [1, 3], "target": [2, None]}), np.array([[1, 2, 1.0]])])
def test_integers_that_were_made_floats_are_integers_again(data):
    assert repr(changes(data)[0]) == "('set', 1, 2, 1.0)"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b delete\nb c add\n", [("set", "a", "b", 0), ("add", "b", "c", 1)]),
        ("source,target,note\na,b,-\n", [("set", "a", "b", 1)]),
        ("node\nJon Snow\n", [("add_node", "Jon Snow", None, 0)]),
        ("source,target,weight\n", []),
    ],
)
def test_short_forms(text, expected):
    assert changes(text) == expected


def test_zero_deletes_in_an_unweighted_graph_too():
    assert changes("source,target,weight\na,b,0\n", unweighted=True) == [("set", "a", "b", 0)]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("source,target,weight\na,b,x\n", "line 2: the weight 'x' is not a number"),
        ("source,target,weight\na,,2\n", "line 2 has no target"),
        ("source,target,op\na,,delete\n", "remove_node"),
        ("source,target,op\na,b,swap\n", "'swap' is not known"),
        ("source,target,delta\na,b,2\n", "--weight 3"),
        ([(1, 2), (1, 2, float("nan"))], "item 1: the weight nan"),
        ([(1, 2, float("inf"), "add")], "infinite"),
        ([(1, 2, 0, "append")], "above 0"),
        ([(1, 2, float("inf"), "append")], "infinite"),
        ("source,target,op\na,,append\n", "line 2 has no target"),
        ([(1, 2, 1, "remove_node")], "takes one node"),
        ([(None, 2)], "no source"),
        ([([1], 2)], "cannot be an id"),
        ([{"source": 1, "to": 2}], "'to' is not known"),
        (("ann", "bob", 3), "is not a change"),
        (7, "this int"),
    ],
)
def test_a_bad_change(data, words):
    assert words in refusal(data, read_changes)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_the_keys_of_a_multigraph_delete_nothing(kind):
    graph = kind([(1, 2, {"weight": 5}), (2, 3)])
    assert changes(graph.edges) == changes(graph.edges(keys=True)) == [("set", 1, 2, 1), ("set", 2, 3, 1)]
    for view in (graph.edges(keys=True, data="weight"), graph.edges(keys=True, data=True), graph.edges(data=True)):
        assert changes(view) == [("set", 1, 2, 5), ("set", 2, 3, 1)]


def test_a_list_that_counts_like_keys_is_refused_unless_it_has_ops():
    graph = nx.MultiGraph([(1, 2), (1, 2), (2, 3), (3, 4)])
    assert "G.edges()" in refusal(list(graph.edges), read_changes)
    assert {change[3] for change in changes(graph.edges())} == {1}
    assert [change[3] for change in changes([(*link, "set") for link in graph.edges])] == [0, 1, 0, 0]
    assert [change[3] for change in changes([(1, 2, 0), (2, 3, 0), (3, 4, 0)])] == [0, 0, 0]
