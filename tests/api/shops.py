"""Seeded graphs of several labels, as people keep them in Neo4j, and their projections by plain sums."""

import math
import random
from collections import defaultdict
from itertools import combinations

from tests.api.graphs import rows

IDENTIFIERS = ("Phone", "Card", "Device")


def hold(db, holdings):
    """Rows of customer, kind of identifier, and its value."""
    for kind in IDENTIFIERS:
        rows(db, f"CREATE INDEX IF NOT EXISTS FOR (s:{kind}) ON (s.value)")
    rows(db, "CREATE INDEX IF NOT EXISTS FOR (c:Customer) ON (c.id)")
    rows(db, "CALL db.awaitIndexes()")
    rows(db, "UNWIND $ids AS id MERGE (:Customer {id: id})", ids=sorted({row[0] for row in holdings}))
    for kind in IDENTIFIERS:
        own = [[customer, value] for customer, its_kind, value in holdings if its_kind == kind]
        text = f"""UNWIND $own AS row MERGE (s:{kind} {{value: row[1]}})
                   WITH s, row MATCH (c:Customer) USING INDEX c:Customer(id) WHERE c.id = row[0]
                   CREATE (c)-[:HAS]->(s)"""
        rows(db, text, own=own)


def ring_holdings(ring, rng):
    """All of the ring share an identifier of one kind, and threes of them share one of another."""
    one, other = rng.sample(IDENTIFIERS, 2)
    chain = [(member, one, f"ring{ring[0]}-{at // 3}") for at, member in enumerate(ring)]
    return chain + [(member, other, f"ring{ring[0]}") for member in ring]


def fraud(customers, rings, placeholder, seed=1):
    """The holdings, and the rings. Households share a phone, and many give the phone 'none'."""
    rng = random.Random(seed)
    order = rng.sample(range(customers), customers)
    holdings = [(customer, "Card", f"card{customer}") for customer in order]
    planted = [[order.pop() for _ in range(rng.randint(4, 8))] for _ in range(rings)]
    for ring in planted:
        holdings += ring_holdings(ring, rng)
    for home in range(customers // 20):
        holdings += [(order.pop(), "Phone", f"home{home}") for _ in range(rng.randint(2, 3))]
    return holdings + [(customer, "Phone", "none") for customer in rng.sample(range(customers), placeholder)], planted


def taste(db, customers=500, products=200, seed=1):
    """Five groups, each of which buys mostly its own fifth of the products, and all buy the bestsellers."""
    rng, orders = random.Random(seed), []
    popularity = [1 / (rank + 1) for rank in range(products)]
    for customer in range(customers):
        liking = [weight * (12 if product % 5 == customer % 5 else 1) for product, weight in enumerate(popularity)]
        orders += [[customer, sorted(set(rng.choices(range(products), liking, k=5)))] for _ in range(rng.randint(3, 6))]
    rows(db, "UNWIND range(0, $count - 1) AS id CREATE (:Customer {id: id})", count=customers)
    rows(db, "UNWIND range(0, $count - 1) AS id CREATE (:Product {sku: id, productName: 'p' + id})", count=products)
    text = """WITH COLLECT { MATCH (c:Customer) RETURN c ORDER BY c.id } AS customers,
                   COLLECT { MATCH (p:Product) RETURN p ORDER BY p.sku } AS products
              UNWIND $orders AS row WITH customers[row[0]] AS c, row, products CREATE (c)-[:PLACED]->(o:Order)
              WITH o, row, products UNWIND row[1] AS sku WITH o, products[sku] AS p, sku
              CREATE (o)-[:CONTAINS {quantity: 1 + sku % 3}]->(p)"""
    rows(db, text, orders=orders)
    return [{customer for customer in range(customers) if customer % 5 == group} for group in range(5)]


def projected(paths, *, weighted=False, max_shared=None, similarity="count", top_k=None):
    """From rows of member, shared node and weight."""
    members = defaultdict(lambda: defaultdict(float))
    for member, shared, weight in paths:
        members[shared][member] = members[shared][member] + weight if weighted else 1
    held = defaultdict(dict)
    for shared, its in members.items():
        for member, weight in its.items() if len(its) <= (max_shared or math.inf) else ():
            held[member][shared] = weight

    def measure(one, other):
        both, every = one.keys() & other.keys(), one.keys() | other.keys()
        return {
            "count": lambda: sum(one[s] * other[s] for s in both),
            "jaccard": lambda: (
                sum(min(one[s], other[s]) for s in both) / sum(max(one.get(s, 0), other.get(s, 0)) for s in every)
            ),
            "cosine": lambda: (
                sum(one[s] * other[s] for s in both) / math.hypot(*one.values()) / math.hypot(*other.values())
            ),
            "resource_allocation": lambda: sum(one[s] * other[s] / sum(members[s].values()) for s in both),
        }[similarity]()

    links = {
        (u, v): measure(held[u], held[v]) for u, v in combinations(sorted(held), 2) if held[u].keys() & held[v].keys()
    }
    kept = set()
    for node in held:
        own = sorted((-round(weight, 6), sum(pair) - node, pair) for pair, weight in links.items() if node in pair)
        kept.update(pair for *_, pair in own[:top_k])
    return {pair: links[pair] for pair in kept}


def links_of(result):
    """The links that a result was found on, as its export has them."""
    names, graph = result._source.names, result._source.graph
    ends = zip(names.repeat(graph.degree).tolist(), names[graph.neighbours].tolist(), strict=True)
    return {pair: weight for pair, weight in zip(ends, graph.weights.tolist(), strict=True) if pair[0] < pair[1]}
