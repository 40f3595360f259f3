"""Each tenant gets what it would get alone, through any changes."""

import random

import numpy as np
import pytest

from benchmarks.memory_store import MemoryStore
from graphdb_comm.algorithms.method import Method
from graphdb_comm.model.pairs import LinkChanges
from graphdb_comm.model.ragged import Ragged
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


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [("msc", {}), ("leiden", {}), ("msc", {"start_level": "best"}), ("msc", {"k": 3}), ("cbcd", {}), ("bncsa", {})],
)
def test_random_changes_in_some_tenants(algorithm, options):
    rng, method = random.Random(1), Method(algorithm, options)
    everything = [link for tenant, own in enumerate(FIRST) for link in shifted(own, tenant)]
    store = MemoryStore(4 * NODES, [*everything, (0, NODES, 9.0)], method, tenants=TENANTS)
    alone, links = [MemoryStore(NODES, own, method) for own in FIRST], [set_links({}, own) for own in FIRST]
    assert len({it.model.top for it in alone}) > 1 or algorithm != "msc" or "k" in options
    for _ in range(20):
        before, changes, touched = contents(store.model), [], rng.sample(range(4), 2)
        for tenant in touched:
            alone[tenant].apply(own := random_changes(rng, links[tenant]), "set")
            links[tenant], changes = set_links(links[tenant], own), changes + shifted(own, tenant)
        delta = store.apply([*changes, (1, NODES + 1, 5.0)], "set")
        expected = [link for at, own in enumerate(links) for link in shifted([(*p, w) for p, w in own.items()], at)]
        after = check(store.model, set_links({}, expected), connected=algorithm != "cbcd")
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


def test_a_tenant_is_run_again_in_full_and_the_others_stay_as_they_are():
    rng, links = random.Random(3), set_links({}, planted(12))
    store = MemoryStore(4 * NODES, [*planted(12), *shifted(planted(12), 1)], Method(), tenants=TENANTS)
    for _ in range(10):
        own = random_changes(rng, links)
        store.apply(own + shifted(own, 1), "set")
        links = set_links(links, own)
    model, fresh = store.model, contents(MemoryStore(NODES, [(*p, w) for p, w in links.items()], Method()).model)
    model.commit()
    before, (row,) = contents(model), model.tenant_rows(TENANTS[:1])
    assert by_level(before) != by_level(fresh)
    delta = update(model, LinkChanges(), store.method, levels=True, version=99, rerun=np.array([row]))
    after = contents(model)
    check_delta(delta, before, after, 99, nodes=4 * NODES)
    assert (by_level(after, 0), by_level(after, 1)) == (by_level(fresh), by_level(before, 1))
    assert model.nodes_of(row).tolist() == list(range(NODES))
    assert model.ids(model.communities_of(row)).tolist() == [
        id for id, it in after["communities"].items() if it["tenant"] == row
    ]


def test_an_update_reads_no_more_of_a_large_tenant_than_of_a_small_one(monkeypatch):
    read, of = [], Ragged.of
    monkeypatch.setattr(Ragged, "of", lambda self, nodes, **how: (read.append(len(nodes)), of(self, nodes, **how))[1])
    monkeypatch.setattr(Ragged, "whole", lambda self: self.of(np.arange(self.index.count)))
    sums = []
    for cliques in (200, 2_000):
        links = [*ring_of_cliques(cliques), *((node, node + 7, -1.0) for node in range(0, 5 * cliques - 7, 50))]
        tenants = np.repeat(np.array(["a", "b"], object), 5 * cliques)
        store = MemoryStore(10 * cliques, links, Method(), negative="repel", tenants=tenants)
        for weight in (1.0, 2.0):  # the first builds the indexes
            read.clear()
            store.apply([(1, 12, -weight), (20, 26, weight)], "set")
        sums.append(sum(read))
    assert sums[1] < 2 * sums[0]
