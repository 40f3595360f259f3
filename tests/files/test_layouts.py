"""Matrices, adjacency lists and SIF, and telling them from edge lists."""

import json
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from graphdb_comm.files import read_changes, read_events, read_memberships
from tests.files.reading import links, pairs, read, refusal, weights, workbook

NUMBERED, NAMED = "01 02 12 23", "ab ac bc cd"
BARE = "0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n"
MATRIX = ",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0\n"
LISTS = "a b c\nb a c\nc a b d\nd c\n"
SIF = "a binds b c\nb inhibits c\nc binds d\n"

LAYOUTS = {
    "bare matrix": (BARE, NUMBERED),
    "title": ("Who knows whom, and how well, in May\n\n" + BARE.replace(",", " "), NUMBERED),
    "ones on the diagonal": ("1,1,1,0\n1,1,1,0\n1,1,1,1\n0,0,1,1\n", NUMBERED),
    "upper triangle": ("0,1,1,0\n0,0,1,0\n0,0,0,1\n0,0,0,0\n", NUMBERED),
    "lower triangle": ("0\n1 0\n1 1 0\n0 0 1 0\n", NUMBERED),
    "three nodes": ("0 1 1\n1 0 0\n1 0 0\n", "01 02"),
    "json rows": (json.dumps([list(map(int, line.split(","))) for line in BARE.split()]), NUMBERED),
    "named matrix": (MATRIX, NAMED),
    "corner": ("from/to" + MATRIX, NAMED),
    "no corner": (MATRIX[1:].replace(",", "\t"), NAMED),
    "header only": ("a,b,c,d\n" + BARE, NAMED),
    "header as a comment": ("# a,b,c,d\n" + BARE, NAMED),
    "row names only": (MATRIX.partition("\n")[2], NAMED),
    "empty cells": ("Friends\n\n" + MATRIX.replace("0", "").replace("\nc", "\n,,,,\nc"), NAMED),
    "margins": ("".join(f",{line},\n" for line in MATRIX.split()), NAMED),
    "dashes on the diagonal": (",a,b,c,d\na,-,1,1,0\nb,1,-,1,0\nc,1,1,-,1\nd,0,0,1,-\n", NAMED),
    "other order of columns": (",d,a,b,c\na,0,0,1,1\nb,0,1,0,1\nc,1,1,1,0\nd,0,0,0,1\n", NAMED),
    "names of ends": (",u,v,w\nu,0,1,1\nv,1,0,0\nw,1,0,0\n", "uv uw"),
    "sheet": (workbook(Ties=[["Ties"], [], *(line.split(",") for line in MATRIX.split())]), NAMED),
    "lists": (LISTS, NAMED),
    "numbered lists": ("0 1 2\n1 0 2\n2 0 1 3\n3 2\n", NUMBERED),
    "each link once": ("0 1 2\n1 2\n2 3\n3\n", NUMBERED),
    "lists of one length": ("1 2 3 4\n2 1 3 4\n3 1 2 4\n4 1 2 3\n", "12 13 14 23 24 34"),
    "a ring": ("1 2 4\n2 1 3\n3 2 4\n4 3 1\n", "12 23 34 14"),
    "lists with a title": ("Friends in May\n" + LISTS, NAMED),
    "padded lists": ("node,friend1,friend2,friend3\na,b,c,\nb,a,c,\nc,a,b,d\nd,c,,\n", NAMED),
    "colons": ("0: 1, 2\n1: 0, 2\n2: 0, 1, 3\n3: 2\n", NUMBERED),
    "printed lists": ("a: ['b', 'c']\nb: ['c']\nc: ['d']\nd: []\n", NAMED),
    "lists in a cell": ('node,neighbours\na,"b,c"\nb,"a,c"\nc,"a,b,d"\nd,c\n', NAMED),
    "lists after a tab": ("0\t1,2\n1\t0,2\n2\t0,1,3\n3\t2\n", NUMBERED),
    "sif": (SIF, NAMED),
    "sif with a title": ("Known interactions of May\n\n" + SIF, NAMED),
    "sif with repeats": ("a pp b\na pp c b\nb pp c\nc pp d\n", NAMED),
    "numbered sif": ("0 pp 1\n0 pp 2\n1 pd 2\n2 pp 3\n", NUMBERED),
    "arrows": ("a -> b\na -> c\nb -> c\nc -> d\n", NAMED),
}


@pytest.mark.parametrize("options", [{}, {"unweighted": True}, {"header": True}, {"format": "csv"}], ids=str)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_told_whatever_other_flags_are_given(layout, options):
    content, expected = LAYOUTS[layout]
    options = {} if "format" in options and layout in ("json rows", "sheet") else options
    assert weights(read(content, **options)) == pairs(expected)


FLAGS = {"--bipartite": {"bipartite": True}, "--header": {"header": True}, "--unweighted": {"unweighted": True}}


def keywords(advice):
    formats = [{"format": name} for name in re.findall(r"--format (\w+)", advice)]
    return {
        key: value
        for part in formats + [FLAGS[flag] for flag in FLAGS if flag in advice]
        for key, value in part.items()
    }


@pytest.mark.parametrize(
    ("content", "advice", "expected"),
    [
        ("0 3\n3 0\n", "--format matrix", pairs("01", 3)),
        ("0 3\n3 0\n", "--format edgelist", pairs("03", 2)),
        ("0 2 0\n0 0 2\n2 0 0\n", "--format matrix", pairs("01 12 02", 2)),
        ("1 2 3\n2 1 3\n3 1 2\n", "--format adjacency", pairs("12 13 23")),
        ("1 2 3\n2 1 3\n3 1 2\n", "--format edgelist", pairs("12", 6) | pairs("13", 2)),
        ("1 2\n2 3\n3\n", "--format adjacency", pairs("12 23")),
        ("1 2 3 4\n2 3\n5 6 7\n", "--format adjacency", pairs("12 13 14 23 56 57")),
        ("a;b\nb;c;d\nb;e;a;f\n", "--format adjacency", pairs("bc bd be bf") | pairs("ab", 2)),
        ("1: 2 3\n2: 4 5 6\n3: 7\n", "--format adjacency", pairs("12 13 24 25 26 37")),
        ("a likes x\nb likes y\nc hates z\n", "--format sif", pairs("ax by cz")),
        ("who how whom\na likes b\nb likes c\n", "--format sif if it is (with --header", pairs("ab bc")),
        ("1 likes 2\n2 hates 3\n3 likes 1\n", "--format sif", pairs("12 23 13")),
        (",x,y,z\na,1,0,0\nb,0,0,1\nc,0,1,1\nd,1,0,0\n", "--bipartite", pairs("ax bz cy cz dx")),
    ],
)
def test_following_the_advice_gives_the_right_graph(content, advice, expected):
    assert advice in refusal(content)
    assert advice in refusal(content, unweighted=True)
    assert weights(read(content, **keywords(advice))) == expected


@pytest.mark.parametrize(
    ("text", "options", "first"),
    [
        ("1 2\n2 3\n", {}, (1, 2, 1)),
        ("0 1\n1 0\n", {}, (0, 1, 1)),
        ("1 2 3\n2 3 4\n3 4 5\n", {}, (1, 2, 3)),
        ("0 1 1\n1 2 1\n2 0 1\n", {}, (0, 1, 1)),
        ("source,target,weight\n0,1,2\n1,0,3\n2,3,0\n", {}, (0, 1, 2)),
        ("".join(f"{n} {n + 1} 2 170000000{n}\n" for n in range(4)), {}, (0, 1, 2)),
        ("1 2\n1 3 2\n2 3\n", {}, (1, 2, 1)),
        ("a b friend\nb c foe\nc a friend\n", {"unweighted": True}, ("a", "b", None)),
        ("a,x,5\nb,x,3\nb,y,4\n", {}, ("a", "x", 5)),
        (SIF, {"source": 1, "target": 3, "unweighted": True}, ("a", "b", None)),
    ],
)
def test_an_edge_list_that_resembles_another_layout_stays_one(text, options, first):
    assert links(read(text, **options))[0] == first


def test_long_lines_far_down_are_no_weights():
    leaves = range(1, 300)
    text = "".join(f"{leaf} 0\n" for leaf in leaves) + f"0 {' '.join(map(str, leaves))}\n"
    assert weights(read(text, unweighted=True)) == {frozenset((0, leaf)): 1 for leaf in leaves}


def test_many_lists_of_one_length_are_no_edge_list():
    graph = nx.random_regular_graph(3, 300, seed=1)
    text = "".join(f"{node} {' '.join(map(str, graph[node]))}\n" for node in graph)
    assert weights(read(text)) == dict.fromkeys(map(frozenset, graph.edges), 1)


def test_the_name_of_a_file_can_tell_its_layout(tmp_path):
    (tmp_path / "a.sif").write_text("lone one\nJon Snow\tknows of\tArya\tHot Pie\nlone two\nlone three\n")
    (tmp_path / "b.sif").write_text("1,2-diol pd x\ny pd 1,3-diol\n")
    (tmp_path / "a.adjlist").write_text("1 2 3\n")
    edges = read(tmp_path / "a.sif")
    assert (links(edges), edges.types) == ([("Jon Snow", "Arya", 1), ("Jon Snow", "Hot Pie", 1)], ["knows of"] * 2)
    assert "lone two" in edges.names
    assert links(read(tmp_path / "b.sif")) == [("1,2-diol", "x", 1), ("y", "1,3-diol", 1)]
    assert weights(read(tmp_path / "a.adjlist")) == pairs("12 13")


def test_a_neighbours_name_may_hold_a_space():
    assert links(read("ann,Hot Pie\nbob,Hot Pie\n", format="adjacency"))[0] == ("ann", "Hot Pie", 1)


def test_a_matrix_has_weights_and_nodes_with_no_link():
    edges = read(";a;b;c;d\na;0;1,5;0;0\nb;1,5;0;0;0\nc;2;0;0;0\nd;0;0;0;0\n")
    assert (weights(edges), len(edges.names)) == (pairs("ab", 3) | pairs("ac", 2), 4)


def test_a_frame_that_is_a_matrix_keeps_its_own_ids():
    names = ["7", (1, 2), 8]
    frame = pd.DataFrame(1 - np.eye(3), pd.Index(names, object), pd.Index(names, object))
    assert read(frame).names.tolist() == names


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (MATRIX.replace("c,1,1", "c,1,x"), {}, "line 4: the weight 'x' is not a number"),
        (BARE.replace("1,1,0,1", "1,-1,0,1"), {}, "line 3: the weight '-1' is negative"),
        (BARE.replace("1,1,0,1", "1,x,0,1"), {"format": "matrix"}, "line 3: the weight 'x'"),
        (BARE + "0,0,0,1\n1,0,0,0\n", {"unweighted": True}, "is not a square"),
        (BARE + "0,0,0,1\n1,0,0,0\n", {"format": "matrix"}, "6 rows and 4 columns"),
        (",a,a\na,0,1\na,1,0\n", {"format": "matrix"}, "two have the name 'a'"),
        (MATRIX, {"weight": "b"}, "Leave out --weight"),
        ("a pp b\nb c\n", {"format": "sif"}, "line 2 has two cells"),
        ("#x\n# GMT x\n# \na 3\nb {}\n", {}, "line 4 is not a node and the number"),
    ],
)
def test_a_broken_file_of_these_layouts(content, options, words):
    assert words in refusal(content, **options)


@pytest.mark.parametrize("reader", [read_changes, read_events])
@pytest.mark.parametrize("content", [BARE, MATRIX, LISTS, SIF, "Id,Label\nn1,Ann\nn2,Bob\n"])
def test_another_layout_is_no_table_of_changes_or_events(reader, content):
    assert "Import it with load" in refusal(content, reader, header=True, unweighted=True)


@pytest.mark.parametrize("reader", [read_changes, read_events, read_memberships])
@pytest.mark.parametrize("options", [{"nodes": "nodes.csv"}, {"bipartite": True}, {"format": "matrix"}])
def test_options_for_a_graph_are_not_ignored_elsewhere(reader, options):
    assert "is for a whole graph" in refusal("source,target,time\n1,2,3\n", reader, **options)
