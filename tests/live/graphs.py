"""Small graphs, and checks of a stored analysis that use none of the package's own reading."""

import json
import random
from collections import defaultdict
from itertools import combinations

import networkx as nx
import pytest


def clique(nodes, weight=1.0):
    return [(u, v, weight) for u, v in combinations(nodes, 2)]


def ring_of_cliques(count, size=5):
    links = [link for at in range(count) for link in clique(range(at * size, (at + 1) * size), 3.0)]
    return links + [(at * size, (at * size + size + 1) % (count * size), 1.0) for at in range(count)]


def planted(groups, size=10, seed=1):
    rng = random.Random(seed)
    graph = nx.planted_partition_graph(groups, size, 0.6, 1 / (groups * size), seed=seed)
    return [
        (u, v, round(rng.uniform(2, 5) if u // size == v // size else rng.uniform(0.2, 1), 3)) for u, v in graph.edges
    ]


def detected(db, links, algorithm="msc", *, weight="weight", **options):
    db.load(links)
    analysis = db.analysis(label="Node", relationship="LINK", weight=weight)
    analysis.detect(algorithm, **options)
    return analysis


def cypher(db, text, **parameters):
    return db.driver.execute_query(text, parameters).records


def write_outside(db, changes):
    """Set weights, and delete links for 0, as another program would."""
    cypher(
        db,
        """
        UNWIND $changes AS change
        MERGE (a:Node {id: change[0]}) MERGE (b:Node {id: change[1]})
        MERGE (a)-[r:LINK]-(b) SET r.weight = change[2]
        WITH r WHERE r.weight = 0 DELETE r
        """,
        changes=[list(change) for change in changes],
    )


def stored_links(db):
    total = defaultdict(float)
    for u, v, weight in cypher(db, "MATCH (a:Node)-[r:LINK]->(b:Node) RETURN a.id, b.id, coalesce(r.weight, 1)"):
        total[min(u, v), max(u, v)] += weight
    return dict(total)


def held(db):
    """Each placed node's communities."""
    return dict(map(tuple, cypher(db, "MATCH (n) WHERE n.community_all IS NOT NULL RETURN n.id, n.community_all")))


def events_of(update):
    return [(event["kind"], event["community"], event["other"]) for event in update.summary()["events"]]


def stored_state(db, name="community"):
    """The analysis's properties, settings and totals, in one dict."""
    ((node,),) = cypher(db, "MATCH (a:CommunityAnalysis {name: $name}) RETURN properties(a)", name=name)
    return node | json.loads(node["settings"]) | json.loads(node["counters"])["totals"]


def change_settings(db, change):
    """Of the only analysis, behind its back. `change` alters the dict."""
    settings = json.loads(stored_state(db)["settings"])
    change(settings)
    cypher(db, "MATCH (a:CommunityAnalysis) SET a.settings = $settings", settings=json.dumps(settings))


def check_invariants(db, *, connected=True, weighted=True, name="community", links=None, label="Node"):
    """`links` are the selected ones, where they are not simply all."""
    properties = {name + suffix for suffix in ("", "_all", "_scores")}
    graph = nx.Graph()
    for (u, v), weight in (stored_links(db) if links is None else links).items():
        if u != v and weight > 0:
            graph.add_edge(u, v, weight=weight if weighted else 1)
    members, placed = defaultdict(set), {}
    for labels, node in cypher(db, "MATCH (n) RETURN labels(n), properties(n)"):
        if labels in (["CommunityEvent"], ["CommunityUpperEvent"]):
            continue
        if label not in labels or node["id"] not in graph:
            assert not properties & node.keys(), f"{node} should hold no community"
            continue
        assert node.keys() >= properties, f"{node} should hold a community"
        assert node[name] == node[f"{name}_all"][0]
        assert len(set(node[f"{name}_all"])) == len(node[f"{name}_scores"])
        placed[node["id"]] = node
        for community in node[f"{name}_all"]:
            members[community].add(node["id"])
    assert placed.keys() == set(graph)
    for id, node in placed.items():
        assert node[f"{name}_scores"] == pytest.approx(scores_of(graph, id, node[f"{name}_all"], members), abs=2e-5)

    summaries = cypher(db, "MATCH (s:CommunitySummary {analysis: $name}) RETURN s.id, s.size, s.volume", name=name)
    assert {id: size for id, size, _ in summaries} == {id: len(nodes) for id, nodes in members.items()}
    for id, _, volume in summaries:
        assert volume == pytest.approx(nx.volume(graph, members[id], "weight"), rel=1e-8)
        assert not connected or nx.is_connected(graph.subgraph(members[id])), f"community {id} is in pieces"
    analysis = stored_state(db, name)
    assert analysis["volume"] == pytest.approx(2 * graph.size("weight"), rel=1e-8)
    assert analysis["nodes"] == len(graph)
    assert analysis["next_id"] > max(members, default=-1)
    assert not analysis["unfinished"]
    check_levels(db, analysis, graph, members, connected)
    return members


def scores_of(graph, node, communities, members):
    explained = defaultdict(float)
    for other, link in graph[node].items():
        explained[next((id for id in communities if other in members[id]), None)] += link["weight"]
    return [explained[id] / sum(explained.values()) for id in communities]


def check_levels(db, analysis, graph, members, connected):
    """The levels nest, and their summaries and the nodes' lists equal a recount."""
    text = "MATCH (s:CommunitySummary|CommunityUpperSummary {analysis: $name}) RETURN properties(s)"
    rows = [row[0] for row in cypher(db, text, name=analysis["name"])]
    summaries, top = {row["id"]: row for row in rows}, len(analysis["resolutions"])
    assert len(summaries) == len(rows) and analysis["next_id"] > max(summaries, default=-1)
    above, lines = defaultdict(set), {}
    for id, nodes in members.items():
        line = lines[id] = [id]
        while "parent" in summaries[line[-1]]:
            line.append(summaries[line[-1]]["parent"])
            above[line[-1]] |= nodes
        assert [summaries[id].get("level", 0) for id in line] == list(range(top + 1))
        assert summaries[id].get("ancestors", []) == line[1:]
    assert above.keys() == summaries.keys() - members.keys()
    for id, nodes in above.items():
        assert summaries[id]["size"] == len(nodes)
        assert summaries[id]["volume"] == pytest.approx(nx.volume(graph, nodes, "weight"), rel=1e-8)
        assert not connected or nx.is_connected(graph.subgraph(nodes)), f"upper community {id} is in pieces"
    assert all(1 <= summary["changed"] <= analysis["version"] for summary in rows)
    if analysis["levels"]:
        text = "MATCH (n:!CommunityEvent&!CommunityUpperEvent) RETURN n[$name], n[$name + '_levels']"
        assert all(line == lines.get(primary) for primary, line in cypher(db, text, name=analysis["name"]))


def own_graph(db, links):
    """As a user would make it, with no index, under the label Own."""
    text = """UNWIND $links AS link MERGE (a:Own {id: link[0]}) MERGE (b:Own {id: link[1]})
              CREATE (a)-[:LINK {weight: link[2]}]->(b)"""
    cypher(db, text, links=[list(link) for link in links])
