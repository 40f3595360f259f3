"""`describe` in a database, and what goes on the summaries for other tools."""

import csv

import pytest

import graphdb_comm as gdc
from tests.cli.running import answer, invoke, refusal
from tests.live.graphs import check_invariants, clique, cypher, ring_of_cliques

PEOPLE = """MATCH (n:Node) WITH n, n.id / 10 AS team
SET n.first = 'First' + n.id, n.last = CASE WHEN n.id > 0 THEN 'Last' + n.id END, n.town = '=Town ' + team,
    n.born = date({year: 1950 + 10 * team, day: 1 + n.id % 10, month: 1}), n.vector = [1.0 * team, 0.5],
    n.text = reduce(text = '', at IN range(0, 50) | text + 'team ' + team), n.place = point({x: team, y: 0})
FOREACH (_ IN CASE WHEN team = 3 THEN [1] END | SET n:Staff)
MERGE (g:Genre {name: 'genre ' + team % 3}) CREATE (n)-[:LIKES]->(g)"""
SUMMARIES = "MATCH (s:CommunitySummary|CommunityUpperSummary) RETURN s.id, s.title, s:__Community__"


@pytest.fixture
def people(named_server, db):
    db.load(ring_of_cliques(6, 10))
    cypher(db, PEOPLE)
    return db.analysis(label="Node", relationship="LINK", caption=["first", "last"])


def test_traits_come_from_properties_labels_and_neighbours(db, people, tmp_path):
    assert "=Town 0" in invoke("detect --label Node --relationship LINK --caption first --caption last").stdout
    described = people.describe()
    assert {it["property"] for own in described["traits"] for it in own} == {"town", "born", "label"}
    assert described["examples"][0][:2] == ["First0", "First1 Last1"]
    assert [people.memberships(node=it)["caption"][0] for it in ("First0", "First2", "First2 Last2")] == [
        "First0",
        *["First2 Last2"] * 2,
    ]
    (trait,) = people.describe(by="Genre")["traits"][0]
    assert trait == {"property": "Genre", "value": "genre 0", "share": 1.0, "share_outside": 0.2}
    assert "no node property or label 'Gerne'" in refusal("describe --by Gerne")

    answer(f"describe --out {tmp_path / 'titles.csv'}")
    with open(tmp_path / "titles.csv", encoding="utf-8-sig") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell.startswith("=")]
    people.detect(lean=True)
    assert people.describe().equals(described) and "--no-lean" in refusal("describe --write")


def test_titles_and_one_more_label_go_on_the_summaries_of_every_level(db, people):
    people.detect(link=True, community_label="__Community__")
    titles = {it["community"]: it["title"] for it in answer("describe --level all --write")["communities"]}
    assert {id: (title, has_label) for id, title, has_label in cypher(db, SUMMARIES)} == {
        id: (it, True) for id, it in titles.items()
    }
    assert len(titles) > 6
    people.apply(clique(range(100, 105)))
    cypher(db, "MATCH (s:CommunitySummary {id: 0}) REMOVE s:__Community__")
    people.sync(scan=True)
    assert all(has_label for *_, has_label in cypher(db, SUMMARIES))
    with pytest.raises(gdc.InputError, match="Choose another --community-label"):
        people.detect(community_label="Node")
    people.detect(community_label="")
    assert {id: title for id, title, has_label in cypher(db, SUMMARIES) if has_label or id == 0} == {0: titles[0]}
    check_invariants(db)
