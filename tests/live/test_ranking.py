"""Aggregates and roles equal a recount."""

import networkx as nx
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.graph import aggregates
from tests.cli.running import answer, refusal
from tests.live.graphs import cypher, detected, planted, stored_links

LINKS = [*planted(12, 6), *((node, 100 + node, 1.0) for node in range(0, 72, 5)), (0, 6, 5.0), (0, 7, 5.0), (0, 8, 5.0)]


def recounted_roles(graph, memberships):
    primary = dict(memberships.loc[memberships["primary"], ["node", "community"]].values.tolist())
    for node, community in memberships[["node", "community"]].values.tolist():
        inner = graph.subgraph(memberships.loc[memberships["community"] == community, "node"])
        total, weight_to = graph.degree(node, "weight"), dict.fromkeys(primary.values(), 0)
        for other, link in graph[node].items():
            weight_to[primary[other]] += link["weight"]
        yield [
            inner.degree(node, "weight") / (2 * inner.size("weight")),
            1 - sum((it / total) ** 2 for it in weight_to.values()),
            node in set(nx.articulation_points(inner)),
        ]


def roles_in(frame):
    return [pytest.approx(row, abs=1e-8) for row in frame[["inner_share", "participation", "is_cut"]].values.tolist()]


@pytest.mark.parametrize("algorithm", ["msc", "expansion", "components"])
def test_the_roles_of_a_result(algorithm):
    graph = nx.les_miserables_graph()
    result = gdc.detect(graph, algorithm)
    for level in result.levels["level"]:
        found = result.at(level).roles()
        assert roles_in(found) == list(recounted_roles(graph, found))
    assert result.roles()["is_cut"].any()


def test_stored_roles_after_an_update(db, named_server):
    analysis = detected(db, LINKS)
    analysis.apply([(1, 200, 2.0), (200, 201, 1.0), (2, 3, 0)])
    graph = nx.Graph((u, v, {"weight": weight}) for (u, v), weight in stored_links(db).items())
    for level in (0, 1):
        everyone = analysis.memberships(level=level, roles=True)
        assert roles_in(everyone) == list(recounted_roles(graph, everyone))
        community = everyone["community"][0]
        own = analysis.memberships(community, roles=True).sort_values("node")
        assert own.values.tolist() == everyone[everyone["community"] == community].values.tolist()
        own = analysis.memberships(node=0, level=level, roles=True)
        assert own.values.tolist() == everyone.query("node == 0").values.tolist()
    assert answer("members --node 5 --roles")["memberships"][0]["is_cut"] is True
    assert "either roles or as_of" in refusal("members --roles --as-of 1")


def test_aggregates_cover_all_members_at_all_levels(db, named_server, monkeypatch):
    monkeypatch.setattr(aggregates, "_MEMBERS_AT_ONCE", 20)
    analysis = detected(db, LINKS, lean=True)
    cypher(db, "MATCH (n:Node) SET n.amount = n.id, n.flagged = n.id % 2 = 0")
    ranked = analysis.communities(level="all", aggregate={"total": "sum(n.amount)", "ids": "collect(n.id)"})
    assert ranked["level"].nunique() > 1 and ranked.query("level == 0")["total"].is_monotonic_decreasing
    for community, total, ids in ranked[["community", "total", "ids"]].values.tolist():
        members = analysis.memberships(community)["node"].tolist()
        assert (total, sorted(ids)) == (sum(members), sorted(members))
    flagged = analysis.communities(aggregate={"bad": "sum(n.flagged)"})["bad"]
    assert flagged.sum() == (analysis.memberships()["node"] % 2 == 0).sum()
    assert analysis.communities(min_size=999, aggregate={"total": "sum(n.amount)"}).empty

    cypher(db, "MATCH (n:Node {id: 71}) SET n.id = -1, n.amount = 1e9")  # as if another node had its element id
    assert answer("communities --aggregate most=max(n.amount)")["communities"][0]["most"] == 170
    for expression, fix in {
        "n.amount": "Put it in sum()",
        "sum(m.amount)": "no valid Cypher",
        "sum(toString(n.id))": "no valid Cypher",
        "sum(n.flagged) / 2": "toInteger",
        "count(n)) AS x SET n.a = (1": "only reads",
        "count(n) + COUNT { MATCH (m) SET m.a = 1 }": "no valid Cypher",
    }.items():
        with pytest.raises(gdc.InputError) as raised:
            analysis.communities(aggregate={"x": expression})
        assert fix in str(raised.value)
    assert "another name" in refusal("communities --aggregate size=count(n)")


def test_a_node_that_has_left_for_another_tenant_is_not_counted(db):
    cypher(db, "CREATE (:Client {id: 1, team: 'a', paid: 1})-[:LINK]->(:Client {id: 2, team: 'a', paid: 10})")
    analysis = db.analysis(label="Client", partition_by="team")
    analysis.detect()
    cypher(db, "MATCH (n:Client {id: 2}) SET n.team = 'b'")
    assert analysis.communities(tenant="a", aggregate={"paid": "sum(n.paid)"})["paid"].tolist() == [1]
