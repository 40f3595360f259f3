"""Stored titles: the user's stay and show, and those of `describe --write` do not outlive their truth."""

import base64
import gzip
import re

import pytest

import graphdb_comm as gdc
from tests.cli.running import said
from tests.live.graphs import cypher, ring_of_cliques
from tests.live.races import after_waiting_for

SUMMARY = "MATCH (n:Node {id: $node}), (s:CommunitySummary {id: n.community}) "


def titles(db):
    return dict(map(tuple, cypher(db, "MATCH (s:CommunitySummary|CommunityUpperSummary) RETURN s.id, s.title")))


def naming(db, text):
    """The package's nodes that have this text in a property, but for the pages."""
    own = cypher(db, "MATCH (s) WHERE s.analysis IS NOT NULL AND NOT s:CommunityPage RETURN properties(s)")
    return [it for (it,) in own if text in str(it)]


def report_data(path):
    packed = re.findall(r"H4sI[A-Za-z0-9+/=]+", path.read_text())
    return b"".join(gzip.decompress(base64.b64decode(it)) for it in packed).decode()


def community_of(db, node):
    return cypher(db, "MATCH (n:Node {id: $node}) RETURN n.community", node=node)[0][0]


@pytest.fixture
def analysis(db):
    """Twelve cliques of ten. Each has a title that names its first member, and so have some upper communities."""
    db.load([(f"p{u:03}", f"p{v:03}", weight) for u, v, weight in ring_of_cliques(12, 10)])
    (analysis := db.analysis(label="Node", relationship="LINK")).detect()
    analysis.describe(level="all", write=True)
    return analysis


def test_the_users_title_stays_and_shows(named_server, db, analysis, tmp_path, monkeypatch):
    monkeypatch.setattr("graphdb_comm.store.analysis.titles._MOST_LOOKED_UP", 12)  # a level, but not all of them
    cypher(db, SUMMARY + "SET s.title = s.title + ' and friends'", node="p000")
    id, before = community_of(db, "p000"), titles(db)
    described = analysis.describe(level="all", write=True)
    assert titles(db) == before == dict(described[["community", "title"]].values)
    assert dict(analysis.communities(level="all")[["community", "title"]].values) == before
    assert before[id] in said("communities") and before[id] in said("describe")
    analysis.report(tmp_path / "page.html")
    assert before[id] in report_data(tmp_path / "page.html")

    cypher(db, "MATCH (n:Node {id: 'p000'}) DETACH DELETE n")
    analysis.sync(scan=True)
    analysis.detect()
    assert titles(db)[id] == before[id]
    cypher(db, SUMMARY + "REMOVE s.title", node="p001")
    assert "p001" in dict(analysis.describe(write=True)[["community", "title"]].values)[id] == titles(db)[id]


def test_a_title_that_a_client_has_yet_to_commit_stays(db, analysis):
    text = "MATCH (s:CommunitySummary {id: 3}) SET s.title = 'mine'"
    after_waiting_for(db, text, lambda: analysis.describe(write=True))
    assert titles(db)[3] == "mine"


@pytest.mark.parametrize(
    "change",
    [
        "DETACH DELETE n",
        "SET n.id = 'renamed'",
        "WITH n MATCH (n)-[r]-() DELETE r WITH DISTINCT n MATCH (m:Node {id: 'p065'}) CREATE (n)-[:LINK]->(m)",
    ],
    ids=["deleted", "renamed", "moved"],
)
@pytest.mark.parametrize("batches", [False, True])
def test_a_title_goes_with_a_member_that_it_names(db, analysis, change, batches, request):
    if batches:
        request.getfixturevalue("in_batches")
    before = titles(db)
    assert len(naming(db, "p000")) > 1
    cypher(db, "MATCH (n:Node {id: 'p000'}) " + change)
    gdc.connect(db.driver).analysis().sync()
    assert naming(db, "p000") == []
    lowest = analysis.communities()["community"]
    assert [titles(db)[id] for id in lowest] == [None if "p000" in before[id] else before[id] for id in lowest]
    analysis.sync(scan=True)
    fresh = dict(analysis.describe(level="all")[["community", "title"]].values)
    assert titles(db) == {id: title if id in before else None for id, title in fresh.items()}


def test_a_title_outlasts_a_few_newcomers_but_not_many(db, analysis):
    id, before = community_of(db, "p000"), titles(db)
    for count in range(3):
        assert titles(db)[id] == before[id]
        analysis.apply([(f"new{count}", "p005", 1.0)])
    assert titles(db)[id] is None
    analysis.detect()
    assert titles(db)[id]


def test_an_ended_summary_keeps_no_title_of_ours(db, analysis):
    cypher(db, SUMMARY + "SET s.text = 'mine'", node="p000")
    cypher(db, "MATCH (n:Node) WHERE n.id < 'p020' DETACH DELETE n")
    analysis.sync()
    assert naming(db, "p000") == [] and cypher(db, "MATCH (s:CommunityEndedSummary) RETURN s.text")[0][0] == "mine"
    analysis.detect(lean=True)
    assert cypher(db, "MATCH (s:CommunityEndedSummary) RETURN count(s)")[0][0] == 1


def test_a_title_follows_a_trait_and_a_deleted_neighbour(db, analysis):
    cypher(db, "MATCH (n:Node) WHERE n.id < 'p010' SET n.town = 'Oslo'")
    cypher(db, "MATCH (n:Node {town: 'Oslo'}) MERGE (b:Boss {name: 'Ann'}) CREATE (b)-[:LEADS]->(n)")
    id = community_of(db, "p000")
    analysis.describe(by="Boss", write=True)
    assert titles(db)[id] == "Ann"
    cypher(db, "MATCH (b:Boss) DETACH DELETE b")
    analysis.sync()
    assert naming(db, "Ann") == []

    analysis.describe(write=True)
    cypher(db, "MATCH (n:Node {town: 'Oslo'}) SET n.town = 'Bergen'")
    analysis.sync(scan=True)
    assert titles(db)[id] == "Bergen"
