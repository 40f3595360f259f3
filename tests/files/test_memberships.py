import pandas as pd
import pytest

from graphdb_comm.core.names import Typed
from graphdb_comm.files import read_memberships
from tests.files.reading import read, refusal

PAIRS = [(1, 0), (2, 0), (2, 1), (3, 1)]
TYPED = [(str(node), community) for node, community in PAIRS]


def pairs(data, **options):
    return sorted(read(data, read_memberships, **options)[0])


@pytest.mark.parametrize(
    "data",
    [
        [{1, 2}, {2, 3}],
        {1: 0, 2: [0, 1], 3: {1}, 4: None},
        pd.Series([0, 0, 1, 1], [1, 2, 2, 3]),
        pd.DataFrame(PAIRS + PAIRS, columns=["node", "community"]),
        pd.DataFrame(PAIRS, columns=["node", "community"]).set_index("node"),
        pd.DataFrame({"cluster": [[0], [0, 1], [1]], "id": [1, 2, 3]}),
    ],
)
def test_python_objects(data):
    assert repr(pairs(data)) == repr(PAIRS)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("node,community\n1,0\n2,0\n2,1\n3,1\n4,\n", {}),
        ("Id;Label;modularity_class\n1;a;0\n2;b;0\n2;b;1\n3;c;1\n", {}),
        ("1 0\n2 0\n2 1\n3 1\n", {}),
        ("team,x,who\n0,,1\n0,,2\n1,,2\n1,,3\n", {"source": "who", "target": "team"}),
        ("# two\n1 2\n2 3\n", {"format": "communities"}),
        ("1\t0 \n2\t0 1 \n3\t1 \n", {"format": "memberships"}),
        ('{"1": 0, "2": [0, 1], "3": 1}', {}),
    ],
)
def test_files(text, options):
    found = pairs(text, **options)
    assert found == TYPED
    assert {type(node) for node, _ in found} == {Typed}


def test_lines_of_communities_are_told_from_lines_of_nodes(tmp_path):
    (tmp_path / "top.cmty.txt").write_text("1\t2\n2\t3\n")
    assert pairs(tmp_path / "top.cmty.txt") == TYPED
    assert ("9", 2) in pairs("1 2 3\n3 4 5 6\n7 8 9 10 11\n")
    assert pairs("1\t0\n2\t0 1\n3\t1\n4\t1\n") == [*TYPED, ("4", 1)]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("1 2 3\n4 5 6\n", "--format communities"),
        ("a b c\nb d e\n", "--format communities"),
        ("node,community\n,1\n", "line 2 has no node"),
        ([("a", 1), ("b", 1)], "list of sets"),
        ([0, 0, 1], "mapping"),
        ([[[1]]], "cannot be an id"),
    ],
)
def test_what_cannot_be_told(data, words):
    assert words in refusal(data, read_memberships)


@pytest.mark.parametrize(
    "text",
    [
        "Id,Label,team\n1,Ann,0\n2,Bob,0\n2,Bob,1\n3,Cat,1\n",
        "Id,Label,timeset,team\n1,,,0\n2,,,0\n2,,,1\n3,,,1\n",
        "team,label,id\n0,Ann,1\n0,Bob,2\n1,Bob,2\n1,Cat,3\n",
        "id,name,label\n1,Ann,0\n2,Bob,0\n2,Bob,1\n3,Cat,1\n",
        "node,label,score\n1,0,0.5\n2,0,0.5\n2,1,0.5\n3,1,0.5\n",
    ],
)
def test_label_is_the_community_only_where_it_groups_the_nodes(text):
    assert pairs(text) == TYPED


def test_captions_beside_several_groupings_need_a_choice():
    text = "Id,Label,team,floor\n1,Ann,0,7\n2,Bob,0,7\n2,Bob,1,7\n3,Cat,1,8\n"
    assert "'team', 'floor' holds the communities. Name it with --target" in refusal(text, read_memberships)
    assert pairs(text, target="team") == TYPED
