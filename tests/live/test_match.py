"""`match` tells where a new node would belong, and writes nothing."""

import logging
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import graphdb_comm as gdc
from tests.api.shops import links_of
from tests.cli.running import answer, refusal
from tests.live.graphs import clique, cypher, detected, ring_of_cliques

ADD = """UNWIND $rows AS row CREATE (n:Node {id: row.id, team: row.team, vector: row.vector})
         FOREACH (number IN row.phones | MERGE (p:Phone {number: number}) CREATE (n)-[:HAS]->(p))
         WITH n, row UNWIND row.links AS link MATCH (m:Node {id: link[0]}) CREATE (n)-[:LINK {weight: link[1]}]->(m)"""
SHARED = {"relationship": "HAS", "via": "Phone"}
SELECTIONS = {
    "signs": {"relationship": "LINK", "negative": "repel", "min_weight": 2},
    "few sharers": SHARED | {"max_shared": 5, "similarity": "jaccard", "also": "LINK", "negative": "drop"},
    "strongest": SHARED | {"top_k": 2, "similarity": "resource_allocation"},
    "tenants and vectors": {
        **{"relationship": "LINK", "negative": "drop"},
        **{"partition_by": "team", "embedding": "vector", "top_k": 3, "min_similarity": 0.1},
    },
}


def random_node(rng, id):
    others = rng.choice(min(id, 60), min(id, 3), replace=False).tolist()
    return {
        "id": id,
        "team": "ab"[id % 2],
        "vector": rng.normal(size=5).tolist(),
        "phones": [f"555-{it}" for it in rng.choice(30, 3, replace=False)],
        "links": [[other, float(rng.choice([-3, 1, 2.5, 4]))] for other in others],
    }


def ring_data(db):
    rows = {"p": [1, 2], "q": [2, 3], "r": [4, 5], "lone": [6], "full": [7, 8, 9]}
    text = """UNWIND keys($rows) AS number CREATE (s:Phone {number: number, kind: 'mobile'})
              FOREACH (id IN $rows[number] | MERGE (n:Node {id: id}) CREATE (n)-[:HAS]->(s))"""
    cypher(db, text, rows=rows)
    analysis = db.analysis(label="Node", via="Phone", max_shared=3)
    analysis.detect("components")
    return analysis


@pytest.mark.parametrize("selection", SELECTIONS.values(), ids=SELECTIONS)
def test_the_scores_are_those_of_the_links_that_the_node_then_gets(db, selection):
    rng = np.random.default_rng(3)
    for id in range(0, 60, 20):
        cypher(db, ADD, rows=[random_node(rng, it) for it in range(id, id + 20)])
    analysis = db.analysis(label="Node", **selection)
    analysis.detect()
    compared = 0
    for id in range(100, 104):
        node, before = random_node(rng, id), analysis.memberships()
        found = analysis.match(
            dict(node["links"]) if "negative" in selection else None,
            shares={"Phone": node["phones"]} if "via" in selection else None,
            vector=np.array(node["vector"]) if "embedding" in selection else None,
            tenant=node["team"] if "partition_by" in selection else None,
            top=None,
        )
        cypher(db, ADD, rows=[node])
        analysis.sync()
        links = {min(pair): weight for pair, weight in links_of(analysis.result()).items() if id in pair}
        links |= {other: weight for other, weight in node["links"] if weight < 0 and "min_weight" in selection}
        pulls, total = Counter(), sum(max(links.get(other, 0), 0) for other in set(before["node"]))
        for other, community in before[["node", "community"]].values.tolist():
            pulls[community] += links.get(other, 0) / (total or 1)
        assert dict(zip(found["community"], found["score"], strict=True)) == pytest.approx(+pulls, abs=1e-4)
        assert found["score"].is_monotonic_decreasing
        compared += len(found)
    assert compared >= 4


def test_an_applicant_would_join_rings(db, named_server, caplog):
    analysis, version = ring_data(db), db.analysis().status()["version"]
    cypher(db, "MATCH (s:CommunitySummary {size: 2}) SET s.title = 'Couple', s.case = 17")
    with caplog.at_level(logging.INFO):
        found = analysis.match(shares={"Phone": ["p", "q", {"number": "r"}, "lone", "full", "new"]}, properties="case")
    assert found[["size", "case", "because"]].values.tolist() == [
        [3, None, "shares Phone 'p' with 2 members and Phone 'q' with 2 members"],
        [2, 17, "shares Phone {'number': 'r'} with 2 members"],
    ]
    assert found["title"].fillna("").tolist() == ["", "Couple"]
    passed = {"unknown": ["Phone 'new'"], "over_max_shared": ["Phone 'full'"], "too_weak": [], "alone": [6]}
    assert found.attrs == passed | {"count": 2, "version": version}
    assert "Phone 'new'" in caplog.text and "CREATE INDEX" in caplog.text
    assert analysis.status()["version"] == version
    assert analysis.match([4], shares={"Phone": []})["because"].tolist() == ["linked to 4"]

    printed = answer("match --shares Phone=p --shares Phone=r --node 1 --top 1")
    assert ([row["size"] for row in printed["communities"]], printed["count"]) == ([3], 2)
    assert "Its members share Phone" in refusal("match --shares Card=1")
    assert "no vectors" in refusal("match --vector 1,2")
    assert "--node, --shares or --vector" in refusal("match")


def test_a_new_shared_node_is_not_taken_for_one_that_had_its_element_id(db):
    analysis = ring_data(db)
    cypher(db, "MATCH (s:Phone {number: 'p'})-[r]-() DELETE r SET s.number = 'other'")
    assert analysis.match(shares={"Phone": "other"}).attrs["unknown"] == ["Phone 'other'"]


def test_it_follows_another_process_and_works_at_a_level_and_lean(db, named_server):
    analysis = detected(db, ring_of_cliques(40))
    upper = analysis.memberships(node=1, level=1)["community"].tolist()
    assert analysis.match([1, 2], level=1)[["community", "score"]].values.tolist() == [[*upper, 1.0]]
    assert analysis.match([500]).attrs["unknown"] == [500]
    with gdc.connect() as other:
        other.analysis().apply(clique([500, 501, 502]))
        assert analysis.match(["500"])["size"].tolist() == [3]
        other.analysis().detect(lean=True)
        assert analysis.match([500], properties=["text"])[["size", "text"]].values.tolist() == [[3, None]]
        other.analysis().drop()
    with pytest.raises(gdc.InputError, match="no analysis"):
        analysis.match([1])


def test_a_tenant_sees_only_its_own(db):
    text = """UNWIND $rows AS row CREATE (n:Client {id: row[0], team: row[1], name: row[2]})
              MERGE (p:Phone {number: row[3]}) CREATE (n)-[:HAS]->(p)"""
    rows = [[1, "a", "Ann", "p"], [2, "a", "Bo", "p"], [1, "b", "Ann", "p"], [3, "b", "Cy", "p"], [4, "b", "Di", "q"]]
    cypher(db, text, rows=[*rows, [5, "b", "Ed", "p"]])
    analysis = db.analysis(label="Client", via="Phone", partition_by="team")
    analysis.detect()
    found = analysis.match(["Ann", "Cy", 3], shares={"Phone": ["p", "q"]}, tenant="a")
    assert found[["size", "because"]].values.tolist() == [[2, "linked to Ann; shares Phone 'p' with 2 members"]]
    assert found.attrs["unknown"] == ["Cy", 3, "Phone 'q'"]
    assert analysis.match([3])["size"].tolist() == [3]
    for question in ({"nodes": [1]}, {"nodes": [2, 3]}, {"shares": {"Phone": "p"}}):
        with pytest.raises(gdc.InputError, match="which tenant"):
            analysis.match(**question)


def test_threads_get_whole_versions_beside_a_writer(db):
    cypher(db, ADD, rows=[random_node(np.random.default_rng(id), id) | {"links": []} for id in range(30)])
    analysis = db.analysis(label="Node", relationship="LINK", embedding="vector", top_k=3)
    cypher(db, "MATCH (a:Node {id: 0}), (b:Node {id: 1}) CREATE (a)-[:LINK]->(b)")
    analysis.detect()
    db._open.forget_vectors("community")

    def ask(_=None):
        return analysis.match(vector=pd.Series([1, 0, 0, 1, 0]), top=None)

    by_version = {1: ask()}
    with ThreadPoolExecutor(4) as threads:
        answers = threads.map(ask, range(200))
        for id in range(40, 43):
            cypher(db, "CREATE (:Node {id: $id, vector: [1, 0, $id / 100.0, 1, 0]})", id=id)
            version = analysis.sync().version
            by_version[version] = ask()
        assert all(found.equals(by_version[found.attrs["version"]]) for found in answers)
    with pytest.raises(gdc.InputError, match="5 finite numbers"):
        analysis.match(vector=[1, 2])
