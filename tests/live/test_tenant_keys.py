"""A key need be unique only in its tenant, and a node that changes its tenant is a new node there."""

import pytest

from tests.cli.running import answer, refusal
from tests.live.graphs import clique, cypher

TWO_GROUPS = [*clique(["tea", "milk", "sugar", "cup"]), *clique(["go", "java", "rust", "lisp"]), ("cup", "go", 1.0)]
LINK = """UNWIND $links AS link
          MERGE (a:Memory {name: link[0], user: $user}) MERGE (b:Memory {name: link[1], user: $user})
          CREATE (a)-[:REL]->(b)"""


def link(db, user, links):
    cypher(db, LINK, user=user, links=[list(it) for it in links])


def published(db):
    return {(user, name): id for user, name, id in cypher(db, "MATCH (n:Memory) RETURN n.user, n.name, n.community")}


@pytest.mark.parametrize("key", ["name", None])
def test_tenants_with_the_same_keys_stay_apart(db, key):
    for user in ("u1", "u2"):
        link(db, user, TWO_GROUPS)
    analysis = db.analysis(label="Memory", key=key, partition_by="user")
    assert len(analysis.detect().communities) == 4
    before = published(db)

    link(db, "u2", [("pot", "tea"), ("pot", "milk")])
    link(db, "u3", [("tea", "cup")])
    assert analysis.sync().nodes_moved == 3
    after = published(db)
    assert after.items() >= (before | {("u2", "pot"): before["u2", "tea"]}).items()
    assert after["u3", "tea"] == after["u3", "cup"] not in before.values()

    cypher(db, "MATCH (n:Memory {user: 'u1'}) WHERE n.name IN ['go', 'java', 'lisp'] SET n.user = 'u3'")
    cypher(db, "MATCH (n:Memory {user: 'u2', name: 'pot'}) SET n.user = 'u1'")
    analysis.sync()
    last = published(db)
    assert (last["u1", "rust"], last["u1", "pot"]) == (None, None)
    assert last["u3", "go"] == last["u3", "lisp"] not in {None, *after.values()}
    assert analysis.sync(scan=True).nodes_written == 0


def test_naming_the_tenants_later_keeps_the_ids(db):
    link(db, "u1", TWO_GROUPS)
    db.analysis(label="Memory", key="name").detect()
    assert db.analysis(partition_by="user").detect().nodes_written == 0


def test_several_properties_make_a_tenant(db, named_server):
    for user, shelf in (("u1", 1), ("u1", 2), ("u2", 1), ("u2", None)):
        link(db, "new", TWO_GROUPS)
        cypher(db, "MATCH (n:Memory {user: 'new'}) SET n.user = $user, n.shelf = $shelf", user=user, shelf=shelf)
    found = answer("detect --label Memory --key name --partition-by user --partition-by shelf")
    assert (found["tenants"], found["communities"]) == (4, 8)
    analysis = db.analysis()
    assert analysis.status()["partition_by"] == ["user", "shelf"]
    for tenant in (("u1", 2), ["u1", 2], {"shelf": 2, "user": "u1"}, "u1,2"):
        assert analysis.memberships(tenant=tenant)["tenant"].tolist() == [("u1", 2)] * 8
    assert answer("members --tenant u2,")["count"] == 8
    assert "a value for each of user, shelf" in refusal("members --tenant u1")
    assert cypher(db, "MATCH (s:CommunitySummary {tenant: ['u1', '2']}) RETURN count(s)")[0][0] == 2
    assert analysis.sync(scan=True).version == 1
