"""`auto`, `best` and noise are each tenant's own."""

import networkx as nx

import graphdb_comm as gdc
from tests.live.graphs import cypher, ring_of_cliques


def partitioned(db, graphs):
    """The keys of the tenant t start at 1,000 t."""
    db.load([(u + 1_000 * at, v + 1_000 * at, weight) for at, links in enumerate(graphs) for u, v, weight in links])
    cypher(db, "MATCH (n:Node) SET n.team = n.id / 1000")
    return db.analysis(label="Node", relationship="LINK", partition_by="team")


def as_sets(memberships):
    return sorted(memberships.groupby("community")["node"].agg(lambda own: sorted(own % 1_000)))


def test_random_tenants_are_noise(db):
    graphs = [[(u, v, 1.0) for u, v in nx.gnm_random_graph(40, 160, seed).edges] for seed in range(10)]
    assert partitioned(db, graphs).detect().summary()["is_noise"]


def test_each_tenant_gets_its_own_level(db):
    graphs = [ring_of_cliques(4, 5), ring_of_cliques(60, 3), ring_of_cliques(12, 6)]
    alone, analysis = [gdc.detect(links) for links in graphs], partitioned(db, graphs)
    result = analysis.detect()
    cypher(db, "MATCH (n:Node) WHERE n.id % 1000 = 0 CREATE (n)-[:LINK]->(:Node {id: n.id + 999, team: n.team})")
    analysis.sync()
    cypher(db, "MATCH (n:Node) WHERE n.id % 1000 = 999 DETACH DELETE n")
    analysis.sync()
    assert len({it.at("best").level for it in alone}) > 1
    assert not result.summary()["is_noise"]
    assert analysis.compare(level="best")["communities"][0] == sum(len(it.at("best").communities) for it in alone)
    for name in ("best", "auto"):
        listed = analysis.memberships(level=name)
        for frame in (result.at(name).memberships, listed, analysis.memberships(level=name, as_of=1)):
            for at, own in enumerate(alone):
                assert as_sets(frame[frame["tenant"] == at]) == as_sets(own.at(name).memberships)
        assert set(analysis.communities(level=name)["community"]) == set(listed["community"])
        grown = set(listed[listed["node"] % 1_000 == 0]["community"])
        assert set(analysis.events(level=name)["community"]) == grown
        assert {id for after in analysis.moves(level=name)["after"] for id in after} == grown
