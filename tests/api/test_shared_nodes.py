"""`via` and its options, against plain sums, and the recipes of the manual at their full size."""

import random
import shlex

import pytest

import graphdb_comm as gdc
from graphdb_comm.runtime import capacity
from graphdb_comm.sources import shared as shared_nodes
from tests.api.graphs import contents, rows
from tests.api.shops import IDENTIFIERS, fraud, hold, links_of, projected, ring_holdings, taste
from tests.cli.running import answer
from tests.live.graphs import check_invariants

PATHS = "MATCH (c:Customer)--(:Order)-[r]-(p:Product) WHERE {} RETURN c.id, p.sku, r.quantity"
OPTIONS = [
    {},
    {"max_shared": 4},
    {"weight": "quantity"},
    {"similarity": "jaccard"},
    {"similarity": "jaccard", "top_k": 2, "max_shared": 5},
    {"similarity": "jaccard", "weight": "quantity"},
    {"similarity": "cosine", "weight": "quantity", "top_k": 3},
    {"similarity": "resource_allocation"},
    {"top_k": 1},
    {"where": "n.id % 7 > 0", "link_where": "coalesce(r.quantity, 0) <> 2"},
]
ORDER = """MERGE (c:Customer {id: $customer}) CREATE (c)-[:PLACED]->(o:Order)
           WITH o UNWIND $skus AS sku MERGE (p:Product {sku: sku})
           CREATE (o)-[:CONTAINS {quantity: 1 + sku % 3}]->(p)"""
OTHER_WRITES = [
    "MATCH (c:Customer {id: $customer}) DETACH DELETE c",
    "MATCH (:Customer {id: $customer})--(o:Order) WITH o LIMIT 1 DETACH DELETE o",
    "MATCH (p:Product) WHERE p.sku = $skus[0] DETACH DELETE p",
    "MATCH (:Customer {id: $customer})--(:Order)-[r]-(:Product) WITH r LIMIT 1 SET r.quantity = 7",
    "MATCH (c:Customer {id: $customer}) SET c = {id: c.id}",
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_the_links_equal_plain_sums_after_a_run_and_after_each_sync(db, options):
    rng = random.Random(1)

    def purchase():
        customer = rng.randrange(150)
        return {"customer": customer, "skus": rng.sample(range(customer, customer + 5), 2)}

    def expected():
        plain = {name: value for name, value in options.items() if name not in ("weight", "where", "link_where")}
        paths = rows(db, PATHS.format("c.id % 7 > 0 AND r.quantity <> 2" if "where" in options else "true"))
        return projected(paths, weighted="weight" in options, **plain)

    for _ in range(190):
        rows(db, ORDER, **purchase())
    analysis = db.analysis(label="Customer", via="Product", through="Order", **options)
    assert links_of(analysis.detect()) == pytest.approx(expected())
    local = 0
    for step in range(10):
        rows(db, ORDER, **purchase())
        rows(db, OTHER_WRITES[step % 5], **purchase())
        local += db.analysis().sync().nodes_read < 90
        check_invariants(db, links=expected(), label="Customer")
    assert local >= 7
    assert (analysis.sync().nodes_read, links_of(analysis.result())) == (0, pytest.approx(expected()))


def test_named_nodes_take_the_place_of_the_scan(db):
    hold(db, fraud(100, 3, 0)[0])
    analysis = db.analysis(label="Customer", via=IDENTIFIERS)
    analysis.detect()
    hold(db, ring_holdings([500, 501, 502, 503], random.Random(1)))
    assert analysis.sync([500]).events[["kind", "size"]].values.tolist() == [["born", 4]]


def test_fraud_rings_among_20000_customers(db, named_server):
    holdings, rings = fraud(20_000, 40, 3_000)
    hold(db, holdings)
    answer("detect --name ring --label Customer --via Phone --via Card --via Device --max-shared 50")
    analysis = db.analysis("ring")
    found = [members for members in analysis.result().to_sets() if len(members) >= 4]
    assert sorted(map(sorted, found)) == sorted(map(sorted, rings))

    hold(db, [*ring_holdings(range(30_000, 30_006), random.Random(2)), (30_000, "Phone", "none")])
    update = analysis.sync()
    assert update.events[["kind", "size"]].values.tolist() == [["born", 6]]
    assert update.nodes_read < 100
    told = str(analysis.explain(30_000))
    assert "'ring30000' with 30001, 30002, 30003, 30004 and 30005." in told
    assert "Phone 'none', but 3,001 nodes share that" in told and "shares Phone 'none'" not in told


def test_a_placeholder_is_named_and_the_advice_works(db, caplog, monkeypatch):
    holdings, rings = fraud(600, 5, 150)
    hold(db, holdings)
    db.analysis(label="Customer", via=IDENTIFIERS).detect(write=False)
    assert "Phone 'none' is shared by 150 nodes" in caplog.text
    cap = int(caplog.text.partition("--max-shared ")[2].split()[0])
    for limit in (
        (shared_nodes, "MOST_STEPS", 10_000),
        (capacity, "memory_limit", lambda: capacity.estimate(600, 5_000)),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(*limit)
            with pytest.raises(gdc.InputError, match=r"--max-shared.*150, share Phone 'none'"):
                db.analysis(label="Customer", via=IDENTIFIERS).detect()
            found = db.analysis(label="Customer", via=IDENTIFIERS, max_shared=cap).detect(write=False).to_sets()
            assert all(set(ring) in found for ring in rings)


def test_five_tastes_and_the_command_that_is_suggested(db, named_server, caplog):
    groups = taste(db)
    db.analysis().detect(write=False)
    assert "(Order)-[CONTAINS]->(Product)" in caplog.text
    (command,) = [line.strip() for line in caplog.text.splitlines() if "--through" in line]
    assert shlex.split(command)[2:8] == ["--label", "Customer", "--through", "Order", "--via", "Product"]
    answer(command.removeprefix("graphdb-comm "))
    assert gdc.evaluate(db.analysis(), groups)["f1"] >= 0.9


@pytest.mark.parametrize(
    ("selection", "reason"),
    [
        ({"label": "Customer", "via": "Product"}, "none of its nodes reaches a Product"),
        ({"label": "Customer", "via": "Order"}, "no two of its nodes share a"),
        ({"label": "Customer"}, "no relationship that it selects"),
        ({"label": "Customer", "where": "n.id < 0"}, "no node meets"),
        ({"label": ["Customer", "Order"], "weight": {"PLACED": 0}}, "weigh 0"),
    ],
)
def test_a_selection_with_no_links_writes_nothing(db, selection, reason):
    taste(db, 20, 10)
    db.migrate()
    for _ in range(2):  # a first run, and one that would replace another selection
        before = contents(db)
        with pytest.raises(gdc.InputError, match=rf"(?s){reason}.*\(Customer\)-\[PLACED\]->\(Order\).*--through Order"):
            db.analysis(**selection).detect()
        assert [len(part) for part in contents(db)] == [len(part) for part in before]
        assert db.analysis(label="Order", via="Product").detect().nodes_written in (
            0,
            rows(db, "MATCH (o:Order) RETURN count(o)")[0][0],
        )
    assert db.analysis().events().empty


def test_a_graph_that_has_emptied_still_syncs_and_a_new_selection_is_shown(db, caplog):
    taste(db, 20, 10)
    db.analysis(label="Order", via="Product").detect()
    db.analysis(label="Product", via="Order", top_k=3).detect()
    assert "old: (Order)-[any type]-(Product)-[any type]-(Order)\n  new: (Product)-" in caplog.text
    rows(db, "MATCH ()-[r:CONTAINS]->() DELETE r")
    assert set(db.analysis().sync().events["kind"]) == {"died"}
    assert db.analysis().detect().communities.empty
