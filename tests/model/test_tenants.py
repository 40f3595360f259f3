"""Each tenant gets what it would get alone, through any changes."""

import random

import numpy as np
import pytest

from benchmarks.memory_store import MemoryStore
from graphdb_comm.algorithms.method import Method
from graphdb_comm.model.pairs import LinkChanges
from graphdb_comm.model.saving import compacted
from graphdb_comm.model.updating import update
from graphdb_comm.store.analysis import pages
from tests.live.graphs import planted, ring_of_cliques
from tests.model.recount import check, contents, members_by_id
from tests.model.test_properties import NODES, check_delta, loaded, random_changes

FIRST = [planted(12), ring_of_cliques(3), [], ring_of_cliques(26)]
TENANTS = np.repeat(np.array(["a", 7, "new", None], object), NODES)


def shifted(links, tenant):
    return [(u + tenant * NODES, v + tenant * NODES, weight) for u, v, weight in links]


def by_level(found, tenant=0):
    """A tenant's communities as sets of its own nodes."""
    members = members_by_id(found)
    return {
        (row["level"], frozenset(node % NODES for node in members[id]))
        for id, row in found["communities"].items()
        if min(members[id]) // NODES == tenant
    }


def set_links(links, changes):
    links |= {(min(u, v), max(u, v)): weight for u, v, weight in changes}
    return {pair: weight for pair, weight in links.items() if weight}


@pytest.mark.parametrize(("algorithm", "options"), [("msc", {}), ("leiden", {}), ("msc", {"start_level": "best"})])
def test_random_changes_in_some_tenants(algorithm, options):
    rng, method = random.Random(1), Method(algorithm, options)
    everything = [link for tenant, own in enumerate(FIRST) for link in shifted(own, tenant)]
    store = MemoryStore(4 * NODES, [*everything, (0, NODES, 9.0)], method, tenants=TENANTS)
    alone, links = [MemoryStore(NODES, own, method) for own in FIRST], [set_links({}, own) for own in FIRST]
    alone[2].model.totals = alone[2].model.totals._replace(is_run_due=True)
    assert len({it.model.top for it in alone}) > 1 or algorithm != "msc"
    for _ in range(20):
        before, changes, touched = contents(store.model), [], rng.sample(range(4), 2)
        for tenant in touched:
            alone[tenant].apply(own := random_changes(rng, links[tenant]), "set")
            links[tenant], changes = set_links(links[tenant], own), changes + shifted(own, tenant)
        delta = store.apply([*changes, (1, NODES + 1, 5.0)], "set")
        expected = [link for at, own in enumerate(links) for link in shifted([(*p, w) for p, w in own.items()], at)]
        after = check(store.model, set_links({}, expected))
        check_delta(delta, before, after, store.version, nodes=4 * NODES)
        for tenant in range(4):
            assert by_level(after, tenant) == by_level(contents(alone[tenant].model))
        rows = set(store.model.nodes.now.tenant[np.array(touched) * NODES].tolist())
        untouched = [
            {id: row for id, row in it["communities"].items() if row["tenant"] not in rows} for it in (before, after)
        ]
        assert untouched[0] == untouched[1]
        assert set(delta.replaced // NODES) <= set(touched)
    rows, head = pages.checkpoint_pages(compacted(store.model), pages.Head())
    assert contents(loaded(rows, head)) == after


def test_nodes_that_change_their_tenant_lose_their_links_to_the_old_one():
    rng, links = random.Random(2), set_links({}, planted(12))
    store = MemoryStore(NODES, planted(12), Method(), tenants=np.full(NODES, "a", object))
    model, tenants = store.model, np.full(NODES, "a", object)
    for version in range(2, 14):
        model.commit()
        first, before = rng.randrange(NODES - 6), contents(model)
        tenants[first : first + rng.choice([1, 6])] = rng.choice(["b", "c", None])
        model.nodes.set(np.arange(NODES), tenant=model.tenant_rows(tenants))
        delta = update(model, LinkChanges(), store.method, levels=True, version=version)
        links = {(u, v): weight for (u, v), weight in links.items() if tenants[u] == tenants[v]}
        after = check(model, links)
        check_delta(delta, before, after, version)
        for id, members in members_by_id(after).items():
            assert set(tenants[list(members)]) == {model.tenants.now.name[after["communities"][id]["tenant"]]}
