"""A community, or the whole graph, as networkx takes it."""

import networkx as nx
import pytest

import graphdb_comm as gdc
from tests.cli.running import answer
from tests.live.graphs import cypher, ring_of_cliques


def test_a_result_keeps_its_attributes_and_links_that_repel():
    given = nx.karate_club_graph()
    given.add_edge(0, 33, weight=-2, why="feud")
    given.add_node(99, community="mine")
    result = gdc.detect(given, negative="repel")
    graph = result.to_networkx()
    assert nx.utils.edges_equal(graph.edges(data=True), given.edges(data=True))
    assert nx.get_node_attributes(graph, "club") == nx.get_node_attributes(given, "club")
    assert nx.get_node_attributes(graph, "community") == result.to_dict()
    assert graph.nodes[99] == {"original_community": "mine"}


def test_a_community_is_its_part_of_the_whole_graph(db, named_server):
    db.load(ring_of_cliques(40))
    cypher(db, "MATCH (n:Node) SET n.age = 2 * n.id WITH n MATCH (n)-[r]->() SET r.since = n.id")
    analysis = db.analysis(label="Node", negative="repel")
    analysis.detect()
    analysis.apply([(1, 2, -0.5), (1, 500, 3.0)])
    for level in (0, 1):
        (community,) = analysis.memberships(node=3, level=level)["community"]
        own, whole = analysis.to_networkx(community), analysis.result().at(level).to_networkx()
        assert set(own) == set(analysis.memberships(community)["node"]) >= {1, 2, 500}
        assert nx.utils.graphs_equal(own, whole.subgraph(own).copy())
        assert (own.nodes[3]["age"], own.edges[3, 4], own.edges[1, 2]["weight"]) == (6, {"weight": 3, "since": 3}, -0.5)
    assert set(nx.node_link_graph(answer(f"graph {community}"), edges="edges")) == set(own)
    assert len(analysis.to_networkx()) == 201


def test_tenants_that_share_keys_stay_apart(db, tmp_path):
    cypher(db, "UNWIND ['a', 'b'] AS t CREATE (:Client {id: 1, team: t})-[:LINK]->(:Client {id: 2, team: t})")
    analysis = db.analysis(label="Client", partition_by="team")
    result = analysis.detect()
    assert len(result.to_dict()) == 4
    assert sorted(analysis.to_networkx().edges) == [(("a", 1), ("a", 2)), (("b", 1), ("b", 2))]
    result.save(tmp_path / "all.graphml")
    assert [count for _, count in nx.read_graphml(tmp_path / "all.graphml").nodes(data="community_count")] == [1] * 4
    (community,) = analysis.communities(tenant="b")["community"]
    assert dict(analysis.to_networkx(community).nodes(data="team")) == {1: "b", 2: "b"}
    with pytest.raises(gdc.InputError, match="in that tenant"):
        analysis.to_networkx(community, tenant="a")
