"""A property that nothing has is refused before anything is written."""

import pytest

import graphdb_comm as gdc
from tests.api.graphs import FRIENDS, contents, rows


@pytest.fixture
def people(db):
    db.load(FRIENDS, label="Person", relationship="KNOWS")
    rows(db, "MATCH (n:Person) SET n.org = 'acme', n.name = toUpper(n.id), n.vector = [1.0, 2.0]")
    rows(db, "CREATE (:Town {orgg: 1, vektor: [1.0], code: 1})-[:ROAD {amount: 2}]->(:Town)")


@pytest.mark.parametrize(
    ("keywords", "missing", "offered"),
    [
        ({"partition_by": "orgg"}, "orgg", "org"),
        ({"embedding": "vektor"}, "vektor", "vector"),
        ({"caption": ["name", "surname"]}, "surname", "name"),
        ({"key": "code"}, "code", "id"),
        ({"key": {"Person": "code"}}, "code", "id"),
        ({"weight": "amount"}, "amount", "weight"),
        ({"weight": {"KNOWS": "amount"}}, "amount", "weight"),
    ],
)
def test_it_is_refused(db, people, keywords, missing, offered):
    before = contents(db)
    with pytest.raises(gdc.InputError, match=rf"has the property '{missing}'.*\b{offered}\b"):
        db.analysis(label="Person", relationship="KNOWS", **keywords).detect()
    assert contents(db) == before


def test_a_stored_tenant_property_that_has_gone_does_not_pool_the_tenants(db, people):
    db.analysis(label="Person", relationship="KNOWS", partition_by="org").detect()
    rows(db, "MATCH (n:Person) REMOVE n.org")
    with pytest.raises(gdc.InputError, match="has the property 'org'"):
        db.analysis().detect()
    assert db.analysis(partition_by="").detect().nodes_written == 0


def test_a_graph_may_begin_empty(db):
    db.load([], label="Person", relationship="KNOWS")
    assert db.analysis(label="Person", partition_by="org", key="name", weight="amount").detect().nodes_written == 0
