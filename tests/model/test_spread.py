"""Spread labels between full runs."""

import random

import networkx as nx
import numpy as np
import pytest

from benchmarks.memory_store import MemoryStore
from graphdb_comm.algorithms.method import Method
from graphdb_comm.model import spread


def labels_of(store, nodes):
    model = store.model
    return dict(zip(nodes, model.communities.now.name[model.primary(np.array(nodes))], strict=True))


@pytest.fixture(autouse=True)
def no_run_for_churn(monkeypatch):
    monkeypatch.setattr(spread, "RERUN_SHARE", np.inf)


@pytest.mark.parametrize("seed", range(3))
def test_a_node_has_a_label_just_if_a_known_node_is_in_its_component(seed):
    rng, network, known = random.Random(seed), nx.gnm_random_graph(60, 50, seed), {0: "a", 1: "a", 2: "b", 3: "c"}
    method = Method("spread", {"known": [list(pair) for pair in known.items()]})
    store = MemoryStore(60, [(*pair, 1.0) for pair in network.edges], method)
    for _ in range(60):
        lost = rng.sample(list(network.edges), rng.randint(0, 2))
        new = [pair for _ in range(rng.randint(0, 2)) if not network.has_edge(*(pair := rng.sample(range(60), 2)))]
        network.remove_edges_from(lost)
        network.add_edges_from(new)
        store.apply([(*pair, 0.0) for pair in lost] + [(*pair, 1.0) for pair in new], "set")
        for component in (sorted(it) for it in nx.connected_components(network) if len(it) > 1):
            labels, given = labels_of(store, component), {node: known[node] for node in component if node in known}
            assert given.items() <= labels.items()
            if given:
                assert None not in labels.values()
            else:
                assert set(labels.values()) == {None}
                assert store.model.members(store.model.primary(np.array(component[:1]))).tolist() == component


def test_a_node_that_changes_sides_takes_its_followers_and_reads_little():
    network = nx.ring_of_cliques(40, 6)
    network.add_edges_from([(240, 2), (241, 240)])
    method = Method("spread", {"known": [[6 * at + 3, at] for at in range(40)]})
    store = MemoryStore(242, [(*pair, 1.0) for pair in network.edges], method, levels=False)
    assert labels_of(store, [240, 241]) == {240: 0, 241: 0}
    assert store.apply([(240, node, 1.0) for node in range(60, 65)]).nodes_read < 20
    assert labels_of(store, [240, 241]) == {240: 10, 241: 10}
