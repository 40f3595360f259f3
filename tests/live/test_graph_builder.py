"""With the label __Community__, the summaries are what Neo4j's llm-graph-builder reads."""

import pytest

import graphdb_comm as gdc
from tests.live.graphs import check_invariants, clique, cypher, detected, ring_of_cliques

LOWEST = "MATCH (c:__Community__)<-[:IN_COMMUNITY]-() WHERE c.level = 0 RETURN DISTINCT c.id"
PARENTS = "MATCH (c:__Community__)-[:PARENT_COMMUNITY]->(p:__Community__) RETURN c.id, p.id"
CLEANED_UP = """MATCH (c:__Community__)
WHERE (c.level = 0 AND NOT EXISTS { ()-[:IN_COMMUNITY]->(c) })
   OR (c.level > 0 AND NOT EXISTS { ()-[:PARENT_COMMUNITY]->(c) })
RETURN c.id"""


def assert_it_reads_them(db, analysis):
    listed = analysis.communities(level="all")
    assert {id for (id,) in cypher(db, LOWEST)} == set(listed.query("level == 0")["community"])
    parents = sorted(map(list, cypher(db, PARENTS)))
    assert parents and parents == sorted(listed[["community", "parent"]].dropna().values.tolist())
    assert not cypher(db, CLEANED_UP)


def test_levels_and_parents_follow_updates_and_go_with_the_label(db):
    analysis = detected(db, ring_of_cliques(12), community_label="__Community__")
    assert_it_reads_them(db, analysis)
    cypher(db, "MATCH (c:__Community__) SET c.summary = 'a text'")
    analysis.apply([*clique(range(100, 105), 3.0), (100, 0, 1.0), *((u, u + 25, 9.0) for u in range(5, 10))])
    assert_it_reads_them(db, analysis)
    cypher(db, "MATCH (c:CommunitySummary {id: 3})-[r:PARENT_COMMUNITY]->() DELETE r REMOVE c.level")
    analysis.sync(scan=True)
    assert_it_reads_them(db, analysis)
    assert not cypher(db, "MATCH (:CommunityEndedSummary)-[r]-() RETURN r")

    analysis.detect(community_label="")
    assert not cypher(db, "MATCH ()-[r:PARENT_COMMUNITY]->() RETURN r")
    assert not cypher(db, "MATCH (s:CommunitySummary) WHERE s.level IS NOT NULL RETURN s")
    analysis.detect(community_label="__Community__")
    assert_it_reads_them(db, analysis)
    check_invariants(db)


@pytest.mark.parametrize("label", ["__Community__", "Topic"])
def test_a_second_analysis_cannot_share_a_label_whose_ids_are_unique(db, label):
    if label == "Topic":
        cypher(db, "CREATE CONSTRAINT FOR (c:Topic) REQUIRE c.id IS UNIQUE")
    first = detected(db, ring_of_cliques(3), community_label=label)
    with pytest.raises(gdc.InputError, match=r"'community' gives its summaries the label"):
        db.analysis("second", label="Node").detect(community_label=label)
    assert db.analyses() == ["community"]
    first.detect(community_label="")
    db.analysis("second", label="Node").detect(community_label=label)
