"""After any changes the model equals a recount, and can be undone, saved and loaded."""

import random
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest

from benchmarks.changes import scattered_changes
from benchmarks.generator import generate
from benchmarks.memory_store import MemoryStore
from graphdb_comm.algorithms.method import Method
from graphdb_comm.jobs.reading.levels import lists_at
from graphdb_comm.model.drift import changed_shares, repeats
from graphdb_comm.model.model import Model
from graphdb_comm.model.placements import earliest, superseded_by, with_present
from graphdb_comm.model.saving import compacted, play
from graphdb_comm.store.analysis import pages
from tests.live.graphs import clique, planted, ring_of_cliques
from tests.model.recount import check, contents, members_by_id

NODES = 130


def random_changes(rng, links):
    def weight():
        return rng.choice([0.25, 1.0, 3.0, 20.0, 1e9] if rng.random() < 0.2 else [1.0, 2.5])

    changes = [(*pair, 0) for pair in rng.sample(sorted(links), min(rng.randrange(8), len(links)))]
    changes += [(*rng.sample(range(NODES), 2), weight()) for _ in range(rng.randrange(6))]
    if rng.random() < 0.3:
        node = rng.randrange(NODES)
        changes += [(*pair, 0) for pair in links if node in pair]
    return changes + (clique(rng.sample(range(NODES), 5), weight()) if rng.random() < 0.2 else [])


def loaded(stored, head):
    play(model := Model(), pages.steps_in([dict(page) for page in stored], head, None))
    return model


@pytest.mark.parametrize(
    ("seed", "algorithm", "options"),
    [
        *((seed, "msc", {}) for seed in range(6)),
        (6, "msc", {"resolution": 0.5}),
        (7, "msc", {"max_size": 7}),
        (8, "msc", {"k": 4}),
        (9, "msc", {"k": "auto"}),
        (10, "cbcd", {}),
        (11, "cbcd", {"max_size": 8}),
        (12, "bncsa", {}),
        (13, "expansion", {}),
        (14, "leiden", {}),
        (15, "leiden", {"resolution": 2.0, "max_size": 9}),
        (16, "components", {}),
        (17, "components", {}),
        (18, "msc", {"start_level": 1}),
        (19, "msc", {"start_level": "best"}),
        (21, "cbcd", {"start_level": "auto"}),
    ],
)
def test_random_changes(seed, algorithm, options):
    rng = random.Random(seed)
    sparse = [(u, v, rng.uniform(1, 3)) for u, v in nx.random_geometric_graph(120, 0.11, seed=seed).edges]
    first = sparse if seed % 2 else planted(12, seed=seed)
    links = {(min(u, v), max(u, v)): weight for u, v, weight in first}
    store = MemoryStore(NODES, first, Method(algorithm, options))
    rows, head = pages.checkpoint_pages(store.model, pages.Head())
    stored, ever, seen, replaced = list(rows), members_by_id(contents(store.model)), [contents(store.model)], []
    for _ in range(40):
        before, changes = contents(store.model), random_changes(rng, links)
        store.apply(changes, "set")
        tried = contents(store.model)
        store.model.rollback()
        assert contents(store.model) == before

        store.version -= 1
        delta = store.apply(changes, "set")
        links |= {(min(u, v), max(u, v)): weight for u, v, weight in changes}
        links = {pair: weight for pair, weight in links.items() if weight}
        after = check(store.model, links, connected=algorithm != "cbcd")
        assert after == tried
        check_delta(delta, before, after, store.version)
        for id, nodes in members_by_id(after).items():
            assert id in before["communities"] or id not in ever or nodes & ever[id], "strangers took an id"
            ever[id] |= nodes
        lowest = [row["size"] for row in after["communities"].values() if not row["level"]]
        assert max(lowest) <= options.get("max_size", NODES)
        if algorithm == "components":
            found = set(map(frozenset, members_by_id(after).values()))
            assert found == set(map(frozenset, nx.connected_components(nx.Graph(list(links)))))

        seen.append(after)
        replaced.append(superseded_by(delta))
        rows, head = pages.step_pages(store.model, head)
        stored += rows
    assert contents(loaded(stored, head)) == after
    rows, head = pages.checkpoint_pages(compacted(store.model), head)
    rows = list(rows)
    assert contents(loaded(rows, head)) == after
    for version in range(0, len(seen), 5):
        check_history(loaded(rows, head), replaced[version:], seen[version], after)


def check_history(model, replaced, then, now):
    """An earlier version follows from what the later ones replaced, and so does how far each community has changed."""
    found = earliest(with_present(model, replaced, np.arange(model.nodes.count)))
    lowest = lists_at(found, 0)
    assert {name: ids for name, ids in zip(found.names.tolist(), lowest.plain(), strict=True) if ids} == {
        name: [id for id, *_ in held] for name, held in then["nodes"].items()
    }
    assert sorted(lowest.values) == sorted(score for held in then["nodes"].values() for _, score, _ in held)
    members, old, new = defaultdict(set), members_by_id(then), members_by_id(now)
    for level in range(found.top + 1):
        for name, ids in zip(found.names.tolist(), lists_at(found, level).plain(), strict=True):
            for id in ids:
                members[id].add(name)
    assert members == old

    def share(id):
        pairs = [pair for pair in then["links"].keys() | now["links"].keys() if new[id] >= set(pair)]
        before, after = (np.array([it["links"].get(pair, 0) for pair in pairs]) for it in (then, now))
        of_weight = np.abs(after - before).sum() / max(before.sum(), after.sum(), 1e-99)
        return min(max(len(old[id] ^ new[id]) / len(old[id] | new[id]), of_weight), 1)

    rows = model.alive()
    assert changed_shares(model, rows, replaced) == pytest.approx(list(map(share, model.ids(rows).tolist())), abs=1e-5)
    kept = [frozenset(new[id]) for id in model.ids(rows[~repeats(model, rows)]).tolist()]
    assert len(kept) == len(set(kept)) == len({frozenset(new[id]) for id in now["communities"]})


def check_delta(delta, before, after, version, nodes=NODES):
    old, new = members_by_id(before), members_by_id(after)
    regrouped = {id for id in old.keys() | new.keys() if old.get(id) != new.get(id)}
    assert {event.community for event in delta.events} == regrouped
    for event in delta.events:
        gained, lost = new[event.community] - old[event.community], old[event.community] - new[event.community]
        assert (event.size, event.gained, event.lost) == (len(new[event.community]), len(gained), len(lost))
    pairs = {pair for pair, _ in before["links"].items() ^ after["links"].items()}
    changed = {id for id in after["communities"] if id in regrouped or any(new[id] >= set(pair) for pair in pairs)}
    assert {id for id, row in after["communities"].items() if row["changed"] == version} == changed

    def listed(found, node):
        return [id for id, *_ in found["nodes"].get(node, [])]

    lists = {node: (listed(before, node), listed(after, node)) for node in range(nodes)}
    assert delta.moved.tolist() == [n for n, (was, now) in lists.items() if set(was) != set(now) or was[:1] != now[:1]]


@pytest.mark.parametrize("fault", ["altered", "cut", "missing", "moved", "no bytes"])
def test_any_damaged_page_is_noticed(monkeypatch, fault):
    monkeypatch.setattr(pages, "PAGE_BYTES", 900)
    store = MemoryStore(40, ring_of_cliques(8), Method())
    rows, head = pages.checkpoint_pages(store.model, pages.Head())
    stored = list(rows)
    store.apply([(0, 9, 5.0)])
    rows, head = pages.step_pages(store.model, head)
    stored += rows
    assert len(stored) > 6 and contents(loaded(stored, head)) == contents(store.model)
    for at, page in enumerate(stored):
        data = page["data"]
        harm = {
            "altered": [page | {"data": data[:-1] + bytes([data[-1] ^ 1])}],
            "cut": [page | {"data": data[:-1]}],
            "missing": [],
            "moved": [page | {"index": page["index"] + 1}],
            "no bytes": [page | {"data": "text"}],
        }
        with pytest.raises(pages.Damaged):
            loaded(stored[:at] + harm[fault] + stored[at + 1 :], head)


@pytest.mark.parametrize("unit", [1, 0.125, 1e9])
def test_appended_relationships_add_up_exactly(unit):
    store, total = MemoryStore(4, clique(range(4), unit), Method()), unit
    for weight in range(1, 60):
        store.apply([(0, 1, weight % 7 * unit + unit)], "append")
        total += weight % 7 * unit + unit
        assert store.model.links.weights(np.array([0]), np.array([1])) == total


def test_a_hundred_changes_look_at_as_much_of_ten_times_the_graph_and_its_pages_stay_small():
    looked_at = []
    for size in (20_000, 200_000):
        edges, _ = generate(size)
        store = MemoryStore(int(edges[["source", "target"]].max().max()) + 1, edges.itertuples(index=False), Method())
        assert pages.checkpoint_pages(store.model, pages.Head())[1].checkpoint_bytes < 12 * size + 75 * size / 10
        looked_at.append(store.apply(scattered_changes(edges, 100, seed=1), "set").nodes_read)
    assert looked_at[1] < 1.6 * looked_at[0]
