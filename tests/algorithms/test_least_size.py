"""`min_size`, and Leiden's `k`, in a full run and through updates."""

import random

import networkx as nx
import numpy as np
import pytest

import graphdb_comm as gdc
from benchmarks.memory_store import MemoryStore
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.registry import ALGORITHMS
from tests.algorithms.array_graphs import groups_of
from tests.algorithms.test_contract import planted_rows

TAKERS = [name for name in ALGORITHMS if name != "components"]


def cliques(*sizes):
    return nx.disjoint_union_all(map(nx.complete_graph, sizes))


def sizes_of(network, algorithm="msc", **options):
    return sorted(gdc.detect(network, algorithm, **options).communities["size"])


def options_for(algorithm, **limits):
    return limits | ({"known": [[node, node] for node in range(0, 90, 6)]} if algorithm == "spread" else {})


def assert_within(network, groups, algorithm, min_size, max_size=np.inf):
    assert set().union(*groups) == {node for node in network if network[node]}
    for members in groups:
        assert len(members) <= max_size
        assert len(members) >= min_size or not nx.node_boundary(network, members)
        assert algorithm in ("cbcd", "spread") or nx.is_connected(network.subgraph(members))


@pytest.mark.parametrize("algorithm", ["msc", "leiden"])
def test_a_small_community_joins_the_neighbour_that_gains_most(algorithm):
    network = cliques(8, 8, 4, 3)
    network.add_edges_from([(16, 0), (17, 8), (18, 9), (1, 10)])
    assert sizes_of(network, algorithm) == [3, 4, 8, 8]
    found = gdc.detect(network, algorithm, min_size=5).to_sets()
    assert sorted(map(sorted, found)) == [list(range(8)), list(range(8, 20)), [20, 21, 22]]


def test_a_negative_link_turns_it_to_another_neighbour():
    network = cliques(8, 8, 4)
    network.add_weighted_edges_from([(16, 0, 1), (17, 8, 1), (18, 9, 1), (19, 10, -2)])
    found = gdc.detect(network, "leiden", min_size=5, negative="repel").to_dict()
    assert found[16] == found[0] != found[8]


@pytest.mark.parametrize("limits", [{"min_size": 12}, {"min_size": 5, "max_size": 14}], ids=str)
@pytest.mark.parametrize("algorithm", TAKERS)
def test_every_algorithm_keeps_it_through_updates(algorithm, limits):
    rng, network = random.Random(1), nx.connected_watts_strogatz_graph(90, 6, 0.1, seed=1)
    store = MemoryStore(
        100, [(*pair, 1.0) for pair in network.edges], Method(algorithm, options_for(algorithm, **limits))
    )
    for _ in range(15):
        assert_within(network, [set(it) for it in groups_of(store.levels()[0]) if len(it)], algorithm, **limits)
        lost, new = list(network.edges(rng.randrange(90))), [rng.sample(range(100), 2) for _ in range(3)]
        network.remove_edges_from(lost)
        network.add_edges_from(new)
        store.apply([(*pair, 0.0) for pair in lost] + [(*pair, 1.0) for pair in new], "set")


@pytest.mark.parametrize(
    ("network", "limits", "sizes"),
    [(cliques(11), (5, 10), [5, 6]), (cliques(21), (7, 10), [7, 7, 7]), (nx.path_graph(12), (6, 6), [6, 6])],
)
def test_both_limits_hold_where_no_whole_community_fits_into_another(network, limits, sizes):
    assert sizes_of(network, min_size=limits[0], max_size=limits[1]) == sizes


def test_where_both_cannot_hold_max_size_does(caplog):
    assert sizes_of(nx.star_graph(11), min_size=3, max_size=10) == [1, 1, 10]
    assert "max_size=10 leaves 2 communities below min_size=3" in caplog.text
    with pytest.raises(gdc.InputError, match="min_size=5 is above max_size=4"):
        gdc.detect([(1, 2)], min_size=5, max_size=4)


def test_it_says_so_if_it_lowers_k_though_small_components_make_up_the_count(caplog):
    gdc.detect(nx.disjoint_union(nx.ring_of_cliques(60, 4), cliques(2, 2, 2)), k=4, min_size=120)
    assert "of the k=4 communities reach min_size=120" in caplog.text


def test_components_do_not_take_it():
    with pytest.raises(gdc.InputError, match="components has no option min_size"):
        gdc.detect([(1, 2)], "components", min_size=2)


def test_the_levels_lie_over_the_joined_communities():
    result = gdc.detect(nx.ring_of_cliques(60, 4), min_size=8, start_level=1)
    assert result.communities["size"].min() >= 8
    assert all(result.at(level).communities["size"].sum() == 240 for level in range(len(result.levels)))


@pytest.mark.parametrize("k", [1, 3, 8, 12])
def test_leiden_gives_and_keeps_k_communities_that_do_not_overlap(k):
    rows = planted_rows()
    sizes = sizes_of(rows, "leiden", k=k)
    assert (len(sizes), sum(sizes)) == (k, 120)
    store = MemoryStore(130, rows, Method("leiden", {"k": k}))
    new_group = [(one + 120, other + 120, 4.0) for one, other in nx.complete_graph(10).edges]
    for batch in ([*new_group, (0, 120, 1.0)], [(*row[:2], 0.0) for row in rows if 30 <= min(row[:2]) < 45]):
        store.apply(batch, "set")
        cover = store.levels()[0]
        assert (np.count_nonzero(cover.sizes()), cover.counts.max()) == (k, 1)


def test_compare_gives_k_to_those_that_take_it():
    counts = gdc.compare(planted_rows(), k=3).set_index("algorithm")["communities"]
    assert counts[["msc", "cbcd", "leiden", "components"]].tolist() == [3, 3, 3, 1]
    with pytest.raises(gdc.InputError, match="k cannot be 0"):
        gdc.compare([(1, 2)], k=0)
