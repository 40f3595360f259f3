import pytest

import graphdb_comm as gdc
from tests.api.graphs import LEFT, RIGHT, contents, groups, rows, sets

CASTS = {"f1": LEFT, "f2": LEFT, "f3": RIGHT, "f4": RIGHT, "f5": {"cat", "dan"}}
CO_STARS = "MATCH (a:Person)-->(:Film)<--(b:Person) WHERE a.id < b.id RETURN {}, count(*) AS weight"


@pytest.fixture(autouse=True)
def _films(db):
    parts = [[person, film] for film, cast in CASTS.items() for person in sorted(cast)]
    rows(
        db,
        "UNWIND $parts AS part MERGE (p:Person {id: part[0]}) MERGE (f:Film {id: part[1]}) CREATE (p)-[:IN]->(f)",
        parts=parts,
    )


def test_a_graph_without_triangles_points_to_via(db, caplog):
    db.analysis(label="Person", via="Film").detect(write=False)
    assert "triangle" not in caplog.text
    db.analysis().detect(write=False)
    assert "graphdb-comm detect --label Person --via Film" in caplog.text


@pytest.mark.parametrize(
    "selection",
    [
        {"via": "Film"},
        {"label": "Person", "relationship": "IN", "via": "Film"},
        {"query": CO_STARS.format("a AS source, b AS target")},
        {"label": "Person", "query": CO_STARS.format("a.id AS source, b.id AS target") + ";"},
    ],
)
def test_results_go_to_the_real_nodes_and_sync_follows(db, selection):
    result = db.analysis(**selection).detect()
    assert (groups(result), result.summary()["total_weight"]) == (sets(LEFT, RIGHT), 13)
    assert rows(db, "MATCH (n) WHERE n.community IS NOT NULL RETURN labels(n), count(*)") == [(["Person"], 6)]
    analysis = db.analysis()
    assert analysis.sync().nodes_written == 0
    assert (analysis.explain("cat").strength, set(analysis.around("ann")["node"])) == (5, LEFT)

    rows(db, "MATCH (f:Film {id: 'f3'}) CREATE (:Person {id: 'gus'})-[:IN]->(f)")
    rows(db, "MATCH (n:Person {id: 'ann'}) DETACH DELETE n")
    assert analysis.sync().moved["node"].tolist() == ["ann", "gus"]
    assert groups(analysis.result()) == sets(LEFT - {"ann"}, RIGHT | {"gus"})
    with pytest.raises(gdc.InputError, match="run sync"):
        analysis.apply([("bob", "eve")])


def test_bad_projections_are_explained_and_change_nothing(db):
    before = contents(db)
    for selection, said in [
        ({"query": "MATCH (n RETURN n"}, "The query failed"),
        ({"query": "RETURN 1 AS a"}, "must return source, target"),
        ({"query": "RETURN 'x' AS source, 'y' AS target"}, "name no selected node"),
        ({"query": "RETURN [1] AS source, 'y' AS target"}, "must be nodes"),
        ({"query": "RETURN 'ann' AS source, 'bob' AS target, -1 AS weight"}, "negative"),
        ({"query": "CREATE (n:Person) RETURN n AS source, n AS target"}, "may only read"),
        ({"query": "RETURN 1", "via": "Film"}, "either"),
        ({"via": "Movie"}, "It has: .*Film.*Person"),
    ]:
        with pytest.raises(gdc.InputError, match=said):
            db.analysis(**selection).detect()
    assert contents(db) == before
