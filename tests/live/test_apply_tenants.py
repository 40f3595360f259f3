"""`apply` where a key is unique only in its tenant."""

import pandas as pd
import pytest

import graphdb_comm as gdc
from tests.cli.running import answer
from tests.live.graphs import cypher
from tests.live.races import after_waiting_for


@pytest.fixture
def analysis(db):
    """Each tenant has a triangle, with ann and bob in both."""
    cypher(
        db,
        """UNWIND [[1, 'cat'], [2, 'dan']] AS t
           CREATE (a:Own {id: 'ann', org: t[0]})-[:LINK]->(:Own {id: 'bob', org: t[0]})-[:LINK]->
                  (:Own {id: t[1], org: t[0]})-[:LINK]->(a)""",
    )
    analysis = db.analysis(label="Own", relationship="LINK", partition_by="org")
    analysis.detect()
    return analysis


def placed(db):
    """The keys that have a community, by tenant."""
    text = "MATCH (n:Own) WHERE n.community IS NOT NULL WITH n ORDER BY n.id RETURN n.org, collect(n.id)"
    assert not cypher(db, "MATCH (n:Own)--(m:Own) WHERE n.org <> m.org RETURN n"), "a link joins two tenants"
    return {org: " ".join(keys) for org, keys in cypher(db, text)}


def is_in_step(analysis):
    version = analysis.status()["version"]
    update = analysis.sync(scan=True)
    return (update.version, update.nodes_written) == (version, 0)


@pytest.mark.parametrize("batched", [False, True])
def test_names_are_those_of_the_given_tenant(db, analysis, batched, request):
    if batched:
        request.getfixturevalue("in_batches")
    changes = [("ann", "bob", 5), ("ann", "dan"), ("eve", "fay"), ("cat", None, None, "remove_node"), ("bob", "eve")]
    assert analysis.apply(changes, tenant=1, dry_run=True).moved.equals(analysis.apply(changes, tenant="1").moved)
    analysis.apply([("ann", "bob")], tenant="3")  # a new one, as a command line gives it
    assert placed(db) == {1: "ann bob dan eve fay", 2: "ann bob dan", 3: "ann bob"}
    assert [row[0] for row in cypher(db, "MATCH (n:Own)-[{weight: 5}]->() RETURN n.org")] == [1]
    assert is_in_step(analysis)


def test_a_new_node_takes_its_neighbours_tenant(db, analysis):
    analysis.apply([("eve", "fay"), ("fay", "cat"), ("dan", "gus")])
    assert placed(db) == {1: "ann bob cat eve fay", 2: "ann bob dan gus"}
    assert is_in_step(analysis)


def test_what_leaves_the_tenant_open_is_refused(db, analysis):
    for changes in ([("ann", "bob", 2)], [("ann", "new")], [("cat", "new"), ("new", "next"), ("next", "dan")]):
        with pytest.raises(gdc.InputError, match=r"tenants.*--tenant"):
            analysis.apply(changes)
    analysis.apply([("ann", "bob", 2)], tenant=1, batch_id="monday")
    with pytest.raises(gdc.InputError, match="used for other changes"):
        analysis.apply([("ann", "bob", 2)], tenant=2, batch_id="monday")
    assert placed(db) == {1: "ann bob cat", 2: "ann bob dan"}


def test_a_node_that_passes_to_another_tenant_meanwhile_is_left_alone(db, analysis):
    leaving = "MATCH (n:Own {id: 'cat'}) SET n.org = 2 WITH n MATCH (n)-[r]-() DELETE r"
    after_waiting_for(db, leaving, lambda: analysis.apply([("cat", "eve")], tenant=1))
    analysis.sync()
    assert placed(db) == {1: "ann bob cat eve", 2: "ann bob dan"}


def test_with_no_tenant_given_a_node_is_never_doubled(db, analysis):
    def cats():
        return [
            list(row) for row in cypher(db, "MATCH (n:Own {id: 'cat'}) RETURN n.org, [(n)-[{weight: 2}]-(m) | m.id]")
        ]

    after_waiting_for(db, "MATCH (n:Own {id: 'cat'}) SET n.org = 2", lambda: analysis.apply([("cat", "eve", 2.0)]))
    assert cats() == [[2, ["eve"]]]
    analysis.sync()
    analysis.apply([("cat", "fay")])
    cypher(db, "MATCH (n:Own {id: 'cat'}) CREATE (:Own {id: 'cat', org: 3}) DETACH DELETE n")
    analysis.apply([("cat", "fay", 2.0)])
    assert cats() == [[3, ["fay"]]]


def test_replay_and_several_properties(db, named_server, tmp_path):
    cypher(db, "CREATE (:Own {id: 1, user: 'u', box: 1})-[:LINK]->(:Own {id: 2, user: 'u', box: 1})")
    analysis = db.analysis(label="Own", relationship="LINK", partition_by=["user", "box"])
    analysis.detect()
    events = pd.DataFrame({"source": [1, 2], "target": [2, 3], "time": [0, 5]})
    assert [step["communities"] for step in analysis.replay(events, every=1, tenant="u,2")] == [2, 2]
    (tmp_path / "more.csv").write_text("source,target\n3,4\n")
    assert answer(f"apply {tmp_path / 'more.csv'} --tenant u,2")["links_changed"] == 1
    assert sorted(analysis.memberships(tenant=("u", 2))["node"]) == [1, 2, 3, 4]
    assert is_in_step(analysis)


def test_a_constraint_on_the_key_alone_is_named(db):
    db.load([(1, 2)])
    cypher(db, "MATCH (n:Node) SET n.org = 'acme'")
    db.analysis(partition_by="org").detect()
    with pytest.raises(gdc.InputError, match="uniqueness constraint"):
        db.analysis().apply([(1, 3)], tenant="other")


def test_another_tenants_node_of_the_same_key_is_not_written(db, analysis):
    analysis.detect("components")
    analysis.apply([(node, node + 1) for node in range(5)], tenant=1)
    # To the job, this is a delete whose element id was then given to another tenant's node.
    cypher(db, "MATCH (n:Own {id: 'cat'}) SET n = {id: 'cat', org: 2} WITH n MATCH (n)-[r]-() DELETE r")
    assert "cat" in analysis.apply([("bob", 0)], tenant=1).moved["node"].tolist()
    assert cypher(db, "MATCH (n:Own {id: 'cat'}) RETURN n.community")[0][0] is None
