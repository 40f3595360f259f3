"""A community whose members come back takes back its id."""

import random

import numpy as np
import pytest

from benchmarks.memory_store import MemoryStore
from graphdb_comm.algorithms.method import Method
from graphdb_comm.model import former
from graphdb_comm.model.saving import compacted
from graphdb_comm.store.analysis import pages
from tests.live.graphs import clique, planted, ring_of_cliques
from tests.model.recount import check, contents, members_by_id
from tests.model.test_properties import NODES, check_delta, loaded, random_changes
from tests.model.test_tenants import TENANTS, set_links, shifted

DAY = 24 * 3600
START = 2e9


def communities(store):
    found = contents(store.model)
    return {id: (found["communities"][id]["level"], nodes) for id, nodes in members_by_id(found).items()}


def step(store, links, changes, now=START):
    """Follow the changes and check all. Returns the links."""
    before, links = contents(store.model), set_links(links, changes)
    delta = store.apply(changes, "set", now)
    after = check(store.model, links)
    check_delta(delta, before, after, store.version, nodes=store.model.nodes.count)
    assert after["communities"].keys() - before["communities"].keys() <= set(store.model.ids(delta.rechained))
    return links


def through_a_checkpoint(store, now=START):
    model = compacted(store.model, now=now)
    rows, head = pages.checkpoint_pages(model, pages.Head())
    store.model = loaded(list(rows), head)


def in_steps(links, steps, *, weight=None):
    """By their highest node, as when the nodes come or go in turn."""
    ordered = sorted(((*pair, own if weight is None else weight) for pair, own in links.items()), key=lambda it: it[1])
    return [ordered[len(ordered) * at // steps : len(ordered) * (at + 1) // steps] for at in range(steps)]


@pytest.mark.parametrize(
    ("method", "steps"),
    [(Method(), 1), (Method("leiden", {"max_size": 8}), 30), (Method("msc", {"start_level": 1}), 10)],
)
def test_a_reload_puts_all_back_though_it_had_been_updated(method, steps):
    rng, first = random.Random(steps), planted(12)
    store = MemoryStore(2 * NODES, first + shifted(first, 1), method, tenants=TENANTS[: 2 * NODES])
    links = set_links({}, first + shifted(first, 1))
    for _ in range(8):
        links = step(store, links, random_changes(rng, {it for it in links if max(it) < NODES}))
    before, own = communities(store), {pair: weight for pair, weight in links.items() if max(pair) < NODES}
    for _ in range(2):
        links = step(store, links, [(*pair, 0) for pair in own])
        for changes in in_steps(own, steps):
            links = step(store, links, changes)
        assert communities(store) == before


def test_what_has_dwindled_comes_back_through_checkpoints():
    links = set_links({}, [*planted(12), *((u + 120, v + 120, weight) for u, v, weight in ring_of_cliques(24))])
    store = MemoryStore(240, [(*pair, weight) for pair, weight in links.items()], Method())
    before, present = communities(store), dict(links)
    for changes in [*in_steps(links, 10, weight=0), *in_steps(links, 10)]:
        present = step(store, present, changes)
        through_a_checkpoint(store)
    after = communities(store)
    is_back = {id: id in after and after[id][1] == nodes for id, (_, nodes) in before.items()}
    assert all(is_back[id] for id, (level, _) in before.items() if not level)
    assert np.mean(list(is_back.values())) > 0.9


@pytest.mark.parametrize(("days", "is_back"), [(29, True), (31, False)])
def test_one_that_was_merged_parts_under_its_id(days, is_back):
    store, links = MemoryStore(60, ring_of_cliques(12), Method()), set_links({}, ring_of_cliques(12))
    before = {id: it for id, it in communities(store).items() if not it[0]}
    joining = [(u, v, 3.0) for u in range(5) for v in range(5, 10) if (u, v) != (0, 6)]
    links = step(store, links, joining)
    (ended,) = before.keys() - communities(store).keys()
    step(store, links, [(u, v, 0) for u, v, _ in joining], START + days * DAY)
    assert (communities(store).get(ended) == before[ended]) == is_back


def test_pieces_that_come_back_apart_end_under_the_old_id():
    group = clique(range(100, 112))
    store = MemoryStore(112, [*ring_of_cliques(20), *group], Method("components"))
    before, links = communities(store), set_links({}, [*ring_of_cliques(20), *group])
    for changes in (
        [(u, v, 0) for u, v, _ in group],
        clique([100, 101]),
        clique([102, 103, 104]),
        clique([101, 102]),
        group,
    ):
        links = step(store, links, changes)
    assert communities(store) == before


def test_strangers_and_forgotten_nodes_take_no_id():
    store = MemoryStore(20, [*clique(range(5)), *clique(range(5, 10))], Method())
    ids = set(communities(store))
    store.apply([(u, v, 0) for u, v, _ in clique(range(10))], "set")
    store.model.commit()
    former.forget_gone(store.model, np.arange(5))
    assert compacted(store.model).nodes.now.name[:6].tolist() == [5, 6, 7, 8, 9, 0]
    store.apply([*clique(range(5)), *clique([5, *range(10, 16)])])
    assert not ids & set(communities(store))


def test_the_records_are_bounded_under_steady_churn_and_then_expire(monkeypatch):
    monkeypatch.setattr(former, "SPARE_RECORDS", 0)
    monkeypatch.setattr(former, "RECORDS_PER_NODE", 4)
    store = MemoryStore(600, clique(range(10)), Method())
    for at in range(10, 600, 10):
        gone = [(u, v, 0) for u, v, _ in clique(range(at - 10, at))]
        store.apply([*gone, *clique(range(at, at + 10))], "set", START + at)
    kept = compacted(store.model, now=START + 600)
    assert kept.nodes.now.name[: kept.nodes.count].tolist() == list(range(550, 600))
    later = compacted(kept, now=START + 31 * DAY)
    assert (later.nodes.count, later.communities.count, later.former.entries) == (10, 1, 0)


def test_an_unlinked_node_does_not_make_a_full_run_copy_the_model():
    model = MemoryStore(61, ring_of_cliques(12), Method()).model
    assert compacted(model) is model
    model.commit()
    assert compacted(model).nodes.count == 60
