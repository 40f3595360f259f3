"""Tenants, vectors, signed weights and paths: after any changes, the model has the links of a fresh read."""

import random

import numpy as np
import pytest

import graphdb_comm as gdc
from graphdb_comm.jobs.loading import loaded
from graphdb_comm.store.graph import vectors as stored_vectors
from tests.api.shops import links_of, projected
from tests.cli.running import answer, invoke, refusal
from tests.live.graphs import cypher, planted, ring_of_cliques, stored_links, write_outside
from tests.model.recount import contents, members_by_id
from tests.model.test_vectors import clustered

SET_VALUES = "UNWIND $rows AS row MERGE (n:Node {id: row[0]}) SET n.team = row[1], n.vector = row[2]"


@pytest.fixture
def by_address(db, named_server):
    """As the commands connect, so that it shares their files."""
    with gdc.connect() as other:
        yield other


def stored_model(db):
    """As another process loads it."""
    other = gdc.connect(db.driver)
    other.analysis().sync(scan=True, dry_run=True)
    named = other.analysis()._named
    with loaded(named, named.stored()) as current:
        return contents(current.model)


def assert_current(db, analysis):
    found, fresh = stored_model(db), analysis.detect(write=False)
    assert found["links"].keys() == links_of(fresh).keys()
    assert found["links"] == pytest.approx(links_of(analysis.result()))
    negative = analysis.result()._source.negative  # a fresh run would weigh the vectors anew
    assert sum(found["negative"].values()) == pytest.approx(negative.volume / 2 if negative else 0)
    held = dict(map(tuple, cypher(db, "MATCH (n:Node) WHERE n.community IS NOT NULL RETURN n.id, n.community_all")))
    assert held == {name: [id for id, *_ in own] for name, own in found["nodes"].items()}
    assert analysis.sync(scan=True).nodes_written == 0
    return found


@pytest.mark.parametrize(
    "selection",
    [
        {"embedding": "vector", "partition_by": "team", "negative": "repel", "embedding_share": 0.3},
        {"negative": "drop", "min_weight": 2.5},
    ],
    ids=str,
)
def test_random_changes(db, selection):
    rng, vectors = random.Random(1), clustered(400, 6, np.random.default_rng(1)).tolist()
    signs = [1, 1, -1] if "negative" in selection else [1]
    db.load([(u, v, weight * rng.choice(signs + signs[:2])) for u, v, weight in planted(6)], negative="repel")
    cypher(db, SET_VALUES, rows=[[node, "ab"[node // 40], vectors[node]] for node in range(64)])
    analysis = db.analysis(label="Node", relationship="LINK", **selection)
    analysis.detect()
    for step in range(5):
        changes = [(*rng.sample(range(66), 2), rng.choice([1, 3, 9]) * rng.choice(signs)) for _ in range(4)]
        changes += [(*pair, rng.choice([0, 2 * signs[-1]])) for pair in rng.sample(sorted(stored_links(db)), 3)]
        if step % 2 and "embedding" not in selection:
            analysis.apply([(*change, rng.choice(["set", "add"])) for change in changes])
        else:
            write_outside(db, changes)
            values = [
                [rng.randrange(66), rng.choice(["a", "b", None]), rng.choice([*vectors, *[None] * 99])]
                for _ in range(4)
            ]
            cypher(db, SET_VALUES, rows=values)
            cypher(db, "MATCH (n:Node {id: $id}) DETACH DELETE n", id=rng.randrange(60))
            analysis.sync()
        found = assert_current(db, analysis)
    if "min_weight" in selection:
        assert found["links"] == pytest.approx({pair: it for pair, it in stored_links(db).items() if it >= 2.5})

    cypher(db, "MATCH (p:CommunityPage {part: 'members'}) DELETE p")
    assert gdc.connect(db.driver).analysis().sync(scan=True).version >= analysis.status()["version"]
    assert len(stored_model(db)["communities"].keys() & found["communities"].keys()) > len(found["communities"]) / 2
    assert_current(db, analysis)


def test_a_tenant_is_as_if_alone_and_is_shown_alone(named_server, db, tmp_path):
    small, large = ring_of_cliques(30, 4), [(u + 1_000, v + 1_000, weight) for u, v, weight in ring_of_cliques(200, 3)]
    db.load(small)
    cypher(db, "MATCH (n:Node) SET n.team = 7")
    analysis, alone = db.analysis(label="Node", relationship="LINK", partition_by="team"), gdc.detect(small)
    analysis.detect()
    published = (
        "MATCH (n:Node {team: 7}) RETURN properties(n) AS it UNION MATCH (s {tenant: 7}) RETURN properties(s) AS it"
    )
    before = sorted(map(repr, (sorted(row[0].items()) for row in cypher(db, published))))

    db.load([*large, (0, 1_000, 50.0)])
    cypher(db, "MATCH (n:Node) WHERE n.id >= 1000 SET n.team = 'big', n.secret = 'hidden' + n.id / 30")
    assert analysis.sync().moved["node"].min() == 1_000
    assert analysis.detect().nodes_written == 0
    assert sorted(map(repr, (sorted(row[0].items()) for row in cypher(db, published)))) == before
    status = analysis.status()
    assert (status["across_tenants"], status["levels"] > len(alone.levels)) == (1, True)
    assert analysis.levels(tenant=7).equals(alone.levels)
    for level in range(status["levels"]):
        own = analysis.memberships(level=level, tenant=7)
        expected = alone.at(min(level, len(alone.levels) - 1)).to_sets()
        assert sorted(own.groupby("community")["node"].agg(sorted)) == sorted(map(sorted, expected))
        assert set(analysis.communities(level=level, tenant=7)["community"]) == set(own["community"])
    assert analysis.result().to_graphrag()["community"].is_unique

    cypher(db, "MATCH (n:Node) WHERE n.id IN [0, 1, 2, 3] SET n.team = 'big'")
    analysis.sync()
    assert [it["after"] for it in answer("moves --tenant 7 --since 2")["moves"] if it["node"] < 4] == [[]] * 4
    assert {it["kind"] for it in answer("events --tenant 7")["events"]} == {"died"}
    assert answer("members --tenant 7")["count"] == 116 == answer("members --tenant 7 --as-of 1")["count"] - 4
    assert "hidden" not in invoke("describe --tenant 7 --level all").stdout
    assert "hidden" in invoke("describe --tenant big --level 2").stdout
    assert answer("confidence --tenant 7 --runs 2 --by node")["count"] == 116
    assert analysis.result(tenant="7").summary()["nodes"] == 116
    assert analysis.explain(0).degree == 4 and analysis.around(4)["node"].max() < 1_000
    assert "no tenant 'eight'" in refusal(f"report {tmp_path / 'r.html'} --tenant eight")
    assert "has no community" in refusal(f"members {analysis.communities(tenant='big')['community'][0]} --tenant 7")


def test_vectors_alone_place_the_nodes_and_only_the_changed_ones_are_fetched(db, by_address, monkeypatch, caplog):
    vectors = (np.eye(3)[np.arange(30) % 3] + np.random.default_rng(1).random((30, 3)) / 9).tolist()
    odd = [None, [0.0, 0.0, 0.0], [1.0, float("nan"), 0.0], [1.0, 2.0], "text", [], [3, 0, 0]]
    cypher(db, SET_VALUES, rows=[[node, None, vector] for node, vector in enumerate(vectors + odd)])
    analysis = by_address.analysis(label="Node", embedding="vector", top_k=5, metric="cosine")
    fetch, fetched = stored_vectors.read_vectors, []
    assert analysis.detect().to_sets() == [{*range(0, 30, 3), 36}, {*range(1, 30, 3)}, {*range(2, 30, 3)}]
    for told in (
        "for 6 nodes: 2 with none (30, 35), 2 with one that is all zeros or not finite (31, 32)",
        "(33)",
        "(34)",
    ):
        assert told in caplog.text

    def counting(scope, ids, names, *, with_values):
        fetched.extend([len(ids)] if with_values else [])
        return fetch(scope, ids, names, with_values=with_values)

    monkeypatch.setattr(stored_vectors, "read_vectors", counting)
    cypher(db, SET_VALUES, rows=[[0, None, vectors[1]], [3, None, None], [40, None, vectors[2]]])
    moved = answer("sync")["moved"]  # as a new process, which has only the file
    assert ([it["node"] for it in moved], fetched) == ([0, 3, 40], [3])
    cypher(db, "MATCH (a:Node {id: 1}), (b:Node {id: 2}) CREATE (a)-[:LINK]->(b)")
    analysis.sync()
    explanation = analysis.explain(1)
    assert set(explanation.neighbours["kind"]) == {"link", "vector"} and fetched == [3]
    assert "and the graph itself gives it 1." in str(explanation)
    assert explanation.communities["vector_links"].sum() >= explanation.degree - 1
    with pytest.raises(gdc.InputError, match="and then run sync"):
        analysis.apply([(1, 5)])

    cache = by_address._open.connection.local_file("vectors", "community")
    assert cache.stat().st_mode & 0o077 == 0
    assert by_address.analysis(embedding="").detect().to_sets() == [{1, 2}] and not cache.exists()


def test_a_negative_weight_is_refused_with_advice_that_works(named_server, db):
    db.load([*ring_of_cliques(2), (0, 7, -4.0), (1, 20, -1.0)], negative="repel")
    message = refusal("detect --label Node --relationship LINK")
    assert "--negative drop" in message and "--negative repel" in message and "unweighted" not in message
    assert "cannot repel" in refusal("detect --label Node --relationship LINK --negative repel --algorithm bncsa")
    assert answer("detect --label Node --relationship LINK --negative repel")["negative_weight"] == 5
    assert "It has 1 negative link, with a weight of 4." in invoke("explain 0").stdout
    assert db.analysis().explain(0).communities["negative"].tolist() == [0, 4]
    db.analysis().apply([(0, 7, 1.0), (1, 20, 0)])
    assert answer("detect --negative refuse")["edges"] == 23
    with pytest.raises(gdc.InputError, match="is negative"):
        db.analysis().apply([(0, 7, -1.0)])


def test_a_path_with_direct_links_beside_it(db, caplog):
    rng, buy = (
        random.Random(1),
        """UNWIND $rows AS row MERGE (c:Node {id: row[0]}) MERGE (p:Product {sku: row[1]})
        MERGE (k:Category {name: 'kind ' + row[1] / 3}) MERGE (p)-[:IS]->(k)
        CREATE (c)-[:PLACED]->(:Order)-[:HAS]->(p)""",
    )
    paths = "MATCH (c:Node)--(:Order)--(:Product)--(k:Category) RETURN c.id, k.name, 1"
    db.load([(0, 1, 2.0), (0, 39, 5.0)])
    cypher(db, buy, rows=[[node, 3 * (node // 10) + rng.randrange(3)] for node in range(40) for _ in range(2)])
    chosen = {"label": "Node", "via": "Category", "path": ["Order", "Product"], "similarity": "jaccard", "top_k": 4}
    analysis = db.analysis(**chosen)
    assert sorted(analysis.detect().describe()["title"]) == [f"kind {at}" for at in range(4)]
    assert "To add them, run detect with --also LINK" in caplog.text
    (analysis := db.analysis(also="LINK")).detect()
    for _ in range(3):
        cypher(db, buy, rows=[[rng.randrange(45), rng.randrange(15)] for _ in range(3)])
        write_outside(db, [(*rng.sample(range(45), 2), 1.0)])
        analysis.sync()
        shared, direct = projected(cypher(db, paths), similarity="jaccard", top_k=4), stored_links(db)
        assert stored_model(db)["links"] == pytest.approx(
            {it: shared.get(it, 0) + direct.get(it, 0) for it in shared | direct}
        )


def test_rings_merge_and_a_shared_node_that_grows_too_large_is_named(named_server, db, caplog):
    use = "UNWIND $rows AS row MERGE (c:Node {id: row[0]}) MERGE (d:Device {name: row[1]}) CREATE (c)-[:USES]->(d)"
    cypher(db, use, rows=[[node, f"d{node // 3}"] for node in range(9)] + [[node, "none"] for node in range(20, 29)])
    analysis = db.analysis(label="Node", via="Device", max_shared=4)
    analysis.detect("components")
    cypher(db, use, rows=[[0, "new"], [3, "new"]])
    update = analysis.sync()
    assert (sorted(update.events["kind"]), update.over_max_shared) == (["grew", "merged"], [])
    assert sorted(map(len, members_by_id(stored_model(db)).values())) == [3, 6]

    cypher(db, use, rows=[[10, "d2"], [11, "d2"], [12, "none"]])
    outcome = invoke("sync --json")
    assert '"over_max_shared": [{"shared": "Device \'d2\'", "members": 5}]' in outcome.stdout
    assert "Device 'd2' (5 members) has grown past the max_shared of 4" in outcome.stderr
    assert "It has Device 'd2', but 5 nodes share that, and max_shared is 4." in invoke("explain 7").stdout
    cypher(db, use, rows=[[13, "d2"]])
    assert analysis.sync().over_max_shared == []


def test_random_purchases_are_noise_and_tastes_are_not(db):
    rng = random.Random(1)
    buy = """UNWIND range(0, 199) AS sku CREATE (p:Product {sku: sku}) WITH collect(p) AS products
             UNWIND $rows AS row CREATE (c:Node {id: row[0]})
             FOREACH (p IN [it IN row[1] | products[it]] | CREATE (c)-[:HAS]->(p))"""
    for each, tastes in ((20, 1), (3, 1), (10, 5)):
        cypher(db, "MATCH (n:Node|Product) DETACH DELETE n")
        cypher(db, buy, rows=[[node, rng.sample(range(node % tastes, 200, tastes), each)] for node in range(300)])
        for options in ({}, {"similarity": "jaccard", "top_k": 10}):
            result = db.analysis(label="Node", via="Product", **options).detect(write=False)
            assert result.summary()["is_noise"] == (tastes == 1)
