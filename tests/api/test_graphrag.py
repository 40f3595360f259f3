"""`Result.to_graphrag`, against the table's definition."""

import json
import uuid
from datetime import date

import networkx as nx
import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.files import write_table
from tests.cli.running import answer, refusal
from tests.shared_data import data_file

COLUMNS = [
    "id",
    "human_readable_id",
    "community",
    "level",
    "parent",
    "children",
    "title",
    "entity_ids",
    "relationship_ids",
    "text_unit_ids",
    "period",
    "size",
]
NETWORK = nx.les_miserables_graph()
ENTITIES = pd.DataFrame({"id": [f"e-{name}" for name in NETWORK], "title": list(NETWORK)})
RELATIONSHIPS = pd.DataFrame(
    [(f"r{at}", u, v, [f"t{at % 40}", "t0"]) for at, (u, v) in enumerate([*NETWORK.edges, ("Valjean", "Nobody")])],
    columns=["id", "source", "target", "text_unit_ids"],
)


@pytest.fixture(scope="module")
def result():
    return gdc.detect(NETWORK)


def uneven():
    """Cliques that lie apart stay the same at every level, while those of the ring join up."""
    return nx.disjoint_union_all([nx.ring_of_cliques(30, 4), nx.ring_of_cliques(2, 5), nx.complete_graph(4)])


@pytest.mark.parametrize(
    "data", [uneven, nx.les_miserables_graph, lambda: data_file("labelled/kg_graphrag_carol")], ids=["0", "1", "carol"]
)
def test_the_table_is_a_tree_with_each_set_of_members_once(data):
    result = gdc.detect(data())
    table = result.at(1).to_graphrag()
    assert list(table.columns) == COLUMNS
    assert table["level"].is_monotonic_increasing
    assert table["id"].map(uuid.UUID).is_unique
    assert table["id"].equals(result.to_graphrag()["id"])

    lowest_id = {}
    for level in result.levels["level"]:
        for id, nodes in result.at(level).memberships.groupby("community")["node"]:
            lowest_id.setdefault(frozenset(map(str, nodes)), id)
    members = dict(zip(table["community"], map(frozenset, table["entity_ids"]), strict=True))
    assert len(table) == len(lowest_id) and members == {id: own for own, id in lowest_id.items()}

    depth = {-1: -1} | dict(zip(table["community"], table["level"], strict=True))
    for row in table.itertuples():
        assert row.children == table["community"][table["parent"] == row.community].tolist()
        assert row.level == depth[row.parent] + 1
        assert row.parent == -1 or members[row.community] < members[row.parent]
        assert (row.human_readable_id, row.title) == (row.community, f"Community {row.community}")
        assert row.size == len(row.entity_ids) and date.fromisoformat(row.period).isoformat() == row.period
    roots = {members[id] for id in table["community"][table["parent"] == -1]}
    assert roots == {frozenset(map(str, own)) for own in result.at(len(result.levels) - 1).to_sets()}


def test_with_no_tables_a_link_goes_by_its_ends(result):
    for row in result.to_graphrag().itertuples():
        inside = NETWORK.subgraph(row.entity_ids).edges
        assert sorted(row.relationship_ids) == sorted("|".join(sorted(link)) for link in inside)
        assert row.text_unit_ids == []


@pytest.mark.parametrize("prefix", ["", "e-"], ids=["keys are titles", "keys are ids"])
def test_graphrags_tables_give_the_ids(prefix):
    result = gdc.detect(nx.relabel_nodes(NETWORK, lambda name: prefix + name))
    table = result.to_graphrag(ENTITIES, RELATIONSHIPS)
    for row, keys in zip(table.itertuples(), result.to_graphrag()["entity_ids"], strict=True):
        titles = [key.removeprefix(prefix) for key in keys]
        assert row.entity_ids == [f"e-{title}" for title in titles]
        inside = RELATIONSHIPS[RELATIONSHIPS["source"].isin(titles) & RELATIONSHIPS["target"].isin(titles)]
        assert row.relationship_ids == inside["id"].tolist()
        assert row.text_unit_ids == sorted(set(inside["text_unit_ids"].explode()))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"entities": "entities.parquet"}, "a DataFrame with the columns id, title"),
        ({"relationships": ENTITIES}, "columns id, source, target"),
        ({"entities": ENTITIES.assign(title="other")}, "No node's key"),
        ({"relationships": RELATIONSHIPS.assign(source="other")}, "None of these relationships"),
    ],
)
def test_tables_that_do_not_fit_are_refused(result, tables, words):
    with pytest.raises(gdc.InputError, match=words):
        result.to_graphrag(**tables)


def test_files_keep_the_lists(result, tmp_path):
    table = result.to_graphrag()
    for ending in ("parquet", "json", "csv"):
        write_table(table, tmp_path / f"communities.{ending}")
    assert json.loads((tmp_path / "communities.json").read_text()) == table.to_dict("records")
    assert pd.read_parquet(tmp_path / "communities.parquet")["children"].map(list).equals(table["children"])
    assert pd.read_csv(tmp_path / "communities.csv")["entity_ids"].tolist() == list(
        map(json.dumps, table["entity_ids"])
    )


def test_a_graph_with_no_links_gives_no_rows():
    table = gdc.detect(nx.empty_graph(3)).to_graphrag()
    assert (list(table.columns), len(table)) == (COLUMNS, 0)


@pytest.mark.parametrize("ending", ["parquet", "json", "csv"])
def test_the_command_writes_the_table(db, named_server, tmp_path, ending):
    db.load(nx.ring_of_cliques(30, 5))
    expected = db.analysis().detect().to_graphrag()
    path = tmp_path / f"communities.{ending}"
    assert answer(f"communities --graphrag {path}")["count"] == len(expected)
    table = getattr(pd, f"read_{ending}")(path)
    assert list(table.columns) == list(expected.columns) and table["size"].tolist() == expected["size"].tolist()
    members = table["entity_ids"].map(json.loads if ending == "csv" else list)
    assert members.tolist() == expected["entity_ids"].map(list).tolist()
    assert "holds all" in refusal(f"communities --graphrag {path} --level 1")
