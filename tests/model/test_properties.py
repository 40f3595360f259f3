"""After any changes the model equals a recount, and can be undone, saved and loaded."""

import random

import networkx as nx
import pytest

from benchmarks.changes import scattered_changes
from benchmarks.generator import generate
from benchmarks.memory_store import MemoryStore
from graphdb_comm.algorithms.method import Method
from graphdb_comm.model.model import Model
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
    ],
)
def test_random_changes(seed, algorithm, options):
    rng = random.Random(seed)
    sparse = [(u, v, rng.uniform(1, 3)) for u, v in nx.random_geometric_graph(120, 0.11, seed=seed).edges]
    first = sparse if seed % 2 else planted(12, seed=seed)
    links = {(min(u, v), max(u, v)): weight for u, v, weight in first}
    store = MemoryStore(NODES, first, Method(algorithm, options))
    rows, head = pages.checkpoint_pages(store.model, pages.Head())
    stored, ended = list(rows), set()
    for _ in range(40):
        before, changes = contents(store.model), random_changes(rng, links)
        store.apply(changes, "set")
        tried = contents(store.model)
        store.model.undo()
        assert contents(store.model) == before

        store.version -= 1
        delta = store.apply(changes, "set")
        links |= {(min(u, v), max(u, v)): weight for u, v, weight in changes}
        links = {pair: weight for pair, weight in links.items() if weight}
        after = check(store.model, links, connected=algorithm != "cbcd")
        assert after == tried
        check_delta(delta, before, after, store.version)
        assert not ended & after["communities"].keys(), "an id came back"
        ended |= before["communities"].keys() - after["communities"].keys()
        lowest = [row["size"] for row in after["communities"].values() if not row["level"]]
        assert max(lowest) <= options.get("max_size", NODES)

        rows, head = pages.step_pages(store.model, head)
        stored += rows
    assert contents(loaded(stored, head)) == after
    rows, head = pages.checkpoint_pages(compacted(store.model), head)
    assert contents(loaded(rows, head)) == after


def check_delta(delta, before, after, version):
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

    lists = {node: (listed(before, node), listed(after, node)) for node in range(NODES)}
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


def test_a_hundred_changes_look_at_as_much_of_ten_times_the_graph_and_its_pages_stay_small():
    looked_at = []
    for size in (20_000, 200_000):
        edges, _ = generate(size)
        store = MemoryStore(int(edges[["source", "target"]].max().max()) + 1, edges.itertuples(index=False), Method())
        assert pages.checkpoint_pages(store.model, pages.Head())[1].checkpoint_bytes < 12 * size + 75 * size / 10
        looked_at.append(store.apply(scattered_changes(edges, 100, seed=1), "set").nodes_read)
    assert looked_at[1] < 1.6 * looked_at[0]
