"""What an analysis writes, and what it leaves alone."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import commit
from graphdb_comm.store.session.migrations import shipped
from tests.api.graphs import FRIENDS, LEFT, RIGHT, contents, groups, indexes, rows, sets


def test_the_properties_and_their_index(no_schema, db, friends):
    stored = "MATCH (n:Person {id: 'ann'}) RETURN n.circle, n.circle_all, n.circle_scores"
    assert rows(db, stored) == [(0, [0], [1.0])]
    assert rows(db, "SHOW INDEXES YIELD labelsOrTypes AS l, properties AS p WHERE p = ['circle'] RETURN l") == [
        (["Person"],)
    ]


def test_an_index_that_another_client_drops_while_it_is_built_is_no_error(no_schema, db, friends, monkeypatch):
    before, start_indexes = indexes(db), commit.start_indexes

    def start_and_lose(connection, needed):
        names = start_indexes(connection, needed)
        rows(db, f"DROP INDEX {names[0]}")
        return names

    monkeypatch.setattr(commit, "start_indexes", start_and_lose)
    assert groups(db.analysis("other", label="Person").detect()) == sets(LEFT, RIGHT)
    assert indexes(db) == before


def test_the_name_alone_finds_the_stored_selection(db, friends):
    rows(db, "CREATE (:Town {id: 'a'})-[:ROAD]->(:Town {id: 'b'})")
    again = gdc.connect(db.driver).analysis("circle").detect()
    assert (groups(again), again.nodes_written) == (sets(LEFT, RIGHT), 0)
    with pytest.raises(gdc.InputError, match=r"no analysis 'circles'.*circle\.$"):
        db.analysis("circles").status()
    with pytest.raises(gdc.InputError, match="made with the label 'Person', and now has been given the label 'Town'"):
        db.analysis("circle", label="Town").sync()


def test_analyses_live_side_by_side(no_schema, db, friends):
    before = contents(db), indexes(db)
    whole = db.analysis("whole")
    assert groups(whole.detect(k=1)) == sets(LEFT | RIGHT)
    assert db.analyses() == ["circle", "whole"]
    assert groups(friends.result()) == sets(LEFT, RIGHT)
    whole.drop()
    assert (contents(db), indexes(db)) == before


def test_a_name_whose_properties_are_in_use_is_refused(db, friends):
    for name in ("id", "circle_all"):
        with pytest.raises(gdc.InputError, match="Choose another --name"):
            db.analysis(name).detect(overwrite=True)


def test_a_new_selection_clears_the_old_one(no_schema, db, friends):
    db.load([(1, 2)], label="Town", relationship="ROAD")
    assert groups(db.analysis("circle", label="Town").detect()) == sets({1, 2})
    assert rows(db, "MATCH (n:Person) RETURN DISTINCT keys(n)") == [(["id"],)]
    assert rows(db, "SHOW INDEXES YIELD labelsOrTypes AS l, properties AS p WHERE p = ['circle'] RETURN l") == [
        (["Town"],)
    ]
    assert db.analysis("circle").communities()["size"].tolist() == [2]


@pytest.mark.parametrize("property", ["community", "community_all", "community_scores"])
def test_a_foreign_property_is_replaced_only_on_request(db, property):
    db.load(FRIENDS)
    rows(db, f"MATCH (n {{id: 'eve'}}) SET n.{property} = 'mine'")
    before = contents(db)
    with pytest.raises(gdc.InputError, match=r"'eve'.*--overwrite"):
        db.analysis().detect()
    assert (db.analysis().detect(write=False).nodes_written, db.analysis().drop()) == (0, 0)
    assert contents(db) == before
    assert db.analysis().detect(overwrite=True).nodes_written == 6


@pytest.mark.parametrize("selection", [{}, {"label": "A"}])
def test_drop_leaves_the_graph_and_its_indexes_as_they_were(no_schema, db, selection):
    rows(db, "CREATE (a:A {id: 1})-[:R {x: 1}]->(:A:B {id: 2})-[:R]->(:A {id: 3})-[:R]->(a), (:A {id: 4})")
    rows(db, "CREATE INDEX mine FOR (n:B) ON (n.id)")
    db.migrate()
    before = contents(db), indexes(db)
    analysis = db.analysis(**selection)
    analysis.detect(link=True)
    analysis.detect("cbcd", k=2)
    assert contents(db) != before[0]
    assert (analysis.drop(), analysis.drop()) == (3, 0)
    assert (contents(db), indexes(db)) == before


def test_racing_migrations_apply_once(no_schema, db):
    with ThreadPoolExecutor(4) as pool:
        applied = list(pool.map(lambda _: gdc.connect(db.driver).migrate(), range(4)))
    assert sorted(name for names in applied for name in names) == [migration.name for migration in shipped()]
    assert rows(db, "MATCH (m:CommunityMigration) RETURN m.version ORDER BY m.version") == [(1,), (2,), (3,), (4,)]


@pytest.mark.parametrize(
    "change",
    ["CREATE (:CommunityMigration {version: 99, checksum: ''})", "MATCH (a:CommunityAnalysis) SET a.format = 99"],
)
def test_a_newer_format_is_refused(db, friends, change):
    rows(db, change)
    for job in ("detect", "status", "memberships", "sync", "drop"):
        with pytest.raises(gdc.Error, match="format 99, from a newer"):
            getattr(gdc.connect(db.driver).analysis("circle"), job)()
