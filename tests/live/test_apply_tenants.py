"""`apply` where a key is unique only in its tenant."""

import pytest

from tests.live.graphs import cypher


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


def test_a_new_node_takes_its_neighbours_tenant(db, analysis):
    analysis.apply([("eve", "fay"), ("fay", "cat"), ("dan", "gus")])
    assert placed(db) == {1: "ann bob cat eve fay", 2: "ann bob dan gus"}
    assert is_in_step(analysis)
