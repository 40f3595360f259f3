"""At a steady size, the levels stay near those of a fresh run."""

import random

import numpy as np
import pytest

import graphdb_comm as gdc
from benchmarks.memory_store import MemoryStore
from graphdb_comm import metrics
from graphdb_comm.algorithms.method import Method
from tests.model.recount import check


def nested_groups(count, rng):
    """Links in groups of 20 within groups of 100, in a random order. Each call makes other groups."""
    nodes, links = rng.sample(range(count), count), set()
    for size, per_node in ((20, 4), (100, 1.2), (count, 0.3)):
        for u in rng.choices(range(count), k=int(count * per_node)):
            if (v := u // size * size + rng.randrange(size)) != u:
                links.add((min(nodes[u], nodes[v]), max(nodes[u], nodes[v])))
    return rng.sample(sorted(links), len(links))


def replacing(old, new, at_once):
    both = set(old) & set(new)
    old, new = ([pair for pair in it if pair not in both] for it in (old, new))
    for at in range(0, max(len(old), len(new)), at_once):
        yield [(*pair, weight) for weight, it in ((0, old), (1.0, new)) for pair in it[at : at + at_once]]


def assert_near(counts, fresh):
    assert abs(len(counts) - len(fresh)) <= 1 and min(counts) > 1, (counts, fresh)
    for one, other in ((counts, fresh), (fresh, counts)):
        assert all(any(abs(count - it) <= max(0.35 * max(it, count), 1) for it in other) for count in one), (one, other)


def test_after_all_groups_have_been_replaced(db):
    rng = random.Random(1)
    old, new = nested_groups(800, rng), nested_groups(800, rng)
    db.load(old)
    analysis = db.analysis(label="Node", relationship="LINK", weight="weight")
    analysis.detect(lean=True)
    for changes in replacing(old, new, 200):
        analysis.apply([(*change, "set") for change in changes])
    assert_near(*(it["communities"].tolist() for it in (analysis.levels(), gdc.detect(new).levels)))


@pytest.mark.parametrize(
    "method", [Method("leiden"), Method("msc", {"start_level": 1}), Method("msc", {"max_size": 12})], ids=str
)
def test_for_a_tenant_and_under_other_options(method):
    rng, tenants = random.Random(2), np.repeat(np.array(["a", "b"], object), 800)
    old, new = nested_groups(800, rng), nested_groups(800, rng)
    others = [(u + 800, v + 800, 50.0) for u, v in old]
    store = MemoryStore(1600, [*((*pair, 1.0) for pair in old), *others], method, tenants=tenants)
    for changes in replacing(old, new, 200):
        store.apply(changes, "set")
    model, fresh = store.model, MemoryStore(800, [(*pair, 1.0) for pair in new], method).model
    check(model, dict.fromkeys(new, 1.0) | {(u, v): weight for u, v, weight in others})
    rows = model.communities_of(model.tenant_rows(tenants[:1])), fresh.alive()
    assert_near(*(np.bincount(it.communities.now.level[own]) for it, own in zip((model, fresh), rows, strict=True)))


def test_groups_that_stay_keep_their_ids_through_the_checks():
    rng = random.Random(3)
    links = nested_groups(800, rng)
    store = MemoryStore(800, [(*pair, 1.0) for pair in links], Method())
    first = max(store.levels(), key=lambda it: metrics.modularity(store.graph, it)).communities
    for at in range(0, len(links), 300):
        store.apply([(*pair, rng.choice([0.5, 1.5])) for pair in links[at : at + 300]], "set")
    assert max((it.primary() == first).mean() for it in store.levels()) > 0.95
