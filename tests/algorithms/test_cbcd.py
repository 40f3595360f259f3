import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from graphdb_comm import metrics
from graphdb_comm.algorithms import cbcd
from graphdb_comm.algorithms.cbcd.girvan_newman import girvan_newman
from graphdb_comm.algorithms.louvain import louvain
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.errors import InputError
from tests.algorithms.array_graphs import (
    REAL,
    as_graph,
    cliques_on_a_hub,
    groups_of,
    on_growing_regions,
    planted,
    small_graphs,
    star,
)
from tests.algorithms.reference import LEEWAY, graph_and_truth, graph_of

# Q with the paper's options and with none.
REFERENCE = [
    ("karate", 5, 2, 0.3715, 0.417),
    ("dolphins", 6, 4, 0.520, 0.518),
    ("polbooks", 12, 2, 0.450, 0.524),
    ("polbooks", 12, 3, 0.500, 0.524),
    ("jazz", 60, 3, 0.442, 0.440),
    ("football", 11, 9, 0.587, 0.591),
    ("polblogs_giant", 186, 2, 0.425, 0.425),
    ("email", 35, 8, 0.531, 0.554),
    ("netscience_giant", 6, 12, 0.824, 0.830),
    ("celegans", 20, 9, 0.181, 0.378),
    ("usair97", 70, 6, 0.079, 0.144),
]


def similarities(network, labels, node):
    """The paper's sim, times the node's degree, for each community."""
    sizes, sim = Counter(labels.tolist()), Counter()
    for neighbour in network[node]:
        for community, support in Counter(labels[list(network[neighbour])].tolist()).items():
            sim[community] += (support / sizes[community]) ** 0.5
    return sim


def updated(graph, labels, touched, fixed=(), loaded=None, wanted=None):
    labels, everywhere = np.array(labels, np.int32), np.ones(graph.node_count, bool)
    if loaded is None:
        loaded, wanted = everywhere, ~everywhere
    is_fixed = np.isin(np.arange(graph.node_count), fixed)
    return cbcd.update(graph, labels, np.bincount(labels[labels >= 0]), is_fixed, np.array(touched), loaded, wanted)


@pytest.mark.parametrize(("name", "min_degree", "k", "with_options", "without"), REFERENCE)
def test_modularity_on_the_papers_graphs(name, min_degree, k, with_options, without):
    graph = graph_of(name).unweighted()
    cover = cbcd.detect(graph, min_degree=min_degree, k=k)
    assert len(groups_of(cover)) == k
    assert metrics.modularity(graph, cover) >= with_options - LEEWAY
    assert metrics.modularity(graph, cbcd.detect(graph)) >= without - LEEWAY


@pytest.mark.parametrize(("name", "min_degree", "wrong", "cut"), [("karate", 5, 0, 10), ("dolphins", 8, 1, 6)])
def test_two_camps(name, min_degree, wrong, cut):
    graph, truth = graph_and_truth(name)
    cover = cbcd.detect(graph, min_degree=min_degree, k=2)
    differing = np.count_nonzero(cover.primary() != truth.primary())
    assert min(differing, graph.node_count - differing) == wrong
    assert (1 - metrics.coverage(graph, cover)) * graph.edge_count == pytest.approx(cut)


@pytest.mark.parametrize("name", REAL)
def test_no_community_swallows_a_real_graph(name):
    graph = graph_of(name).unweighted()
    assert cbcd.detect(graph).sizes().max() <= 0.8 * graph.node_count


@pytest.mark.parametrize("seed", range(8))
def test_every_node_ends_in_its_most_similar_community(seed):
    network = planted(seed, outside=0.08)
    labels = cbcd.detect(as_graph(network)).primary()
    for node in network:
        sim = similarities(network, labels, node)
        assert sim[labels[node]] == pytest.approx(max(sim.values()))


@pytest.mark.parametrize("k", [2, 3, 4])
def test_girvan_newman_matches_networkx(k):
    network = planted(1, groups=4, size=10, inside=0.6, outside=0.08)
    expected = next(itertools.islice(nx.community.girvan_newman(network), k - 2, None))
    assert groups_of(cover_from_labels(girvan_newman(as_graph(network), k))) == sorted(expected, key=min)


@pytest.mark.parametrize("seed", range(3))
def test_louvain_is_level_with_networkx(seed):
    network = nx.powerlaw_cluster_graph(500, 3, 0.6, seed=seed)
    graph = as_graph(network)
    expected = nx.community.modularity(network, nx.community.louvain_communities(network, seed=seed))
    assert metrics.modularity(graph, cover_from_labels(louvain(graph, 1 / graph.volume))) >= expected - LEEWAY


@pytest.mark.parametrize("k", [1, 3, 8, 20])
def test_k_on_a_core_too_large_for_girvan_newman(k, caplog):
    network = planted(0, groups=8, size=100, inside=0.3, outside=0.005)
    groups = groups_of(cbcd.detect(as_graph(network), k=k))
    assert len(groups) == k
    assert not caplog.records
    if k <= 8:
        assert all(any(block <= group for group in groups) for block in network.graph["partition"])


def test_small_components_take_none_of_the_k_places(caplog):
    network = nx.disjoint_union(nx.ring_of_cliques(2, 160), nx.complete_graph(3))
    sizes = cbcd.detect(as_graph(network), min_degree=1, k=2).sizes()
    assert sizes.tolist() == [160, 160, 3]
    assert "found 3 communities, not k=2" in caplog.text


def test_unlinked_core_nodes_each_start_a_community():
    assert len(groups_of(cbcd.detect(as_graph(nx.karate_club_graph()), min_degree=16))) == 2


def test_an_empty_core_is_refused():
    with pytest.raises(InputError, match="highest degree is 17"):
        cbcd.detect(as_graph(nx.karate_club_graph()), min_degree=18)


def test_known_members_stay_and_number_their_communities():
    network = nx.disjoint_union_all([nx.barbell_graph(6, 0), nx.path_graph(3), nx.empty_graph(1)])
    known = np.full(16, -1, np.int32)
    known[[0, 1, 2, 9, 10, 11, 15]] = [3, 3, 1, 1, 1, 1, 4]
    labels = cbcd.detect(as_graph(network), known=known).primary()
    assert labels.tolist() == [3, 3, 1, 3, 3, 3, *[1] * 6, 5, 5, 5, -1]


def test_three_known_teams_a_conference():
    graph, conferences = graph_and_truth("football")
    truth = conferences.primary()
    known = np.full(graph.node_count, -1, np.int32)
    for conference in np.unique(truth):
        known[np.flatnonzero(truth == conference)[:3]] = conference
    assert metrics.modularity(graph, cbcd.detect(graph, known=known)) >= 0.575 - LEEWAY


def test_a_community_reaches_the_far_end_of_a_long_path():
    known = np.full(10_000, -1, np.int32)
    known[-1] = 0
    assert cbcd.detect(as_graph(nx.path_graph(10_000)), known=known).sizes().tolist() == [10_000]


def test_hubs():
    assert cbcd.detect(star(100_000), min_degree=2).sizes().tolist() == [100_001]
    assert Counter(cbcd.detect(cliques_on_a_hub(20_000)).sizes().tolist()) == {5: 19_999, 6: 1}


@pytest.mark.parametrize("options", [{}, {"k": 2}, {"min_degree": 1, "k": 7}])
def test_every_linked_node_of_a_small_graph_is_placed(options):
    for network in small_graphs(40):
        graph = as_graph(network)
        assert (cbcd.detect(graph, **options).counts == (graph.degree > 0)).all()


class TestUpdate:
    CAMPS = (*[0] * 6, *[1] * 6)

    def rewired(self):
        network = nx.barbell_graph(6, 0)
        network.remove_edges_from((0, other) for other in range(2, 6))
        network.add_edges_from((0, other) for other in range(6, 12))
        return as_graph(network)

    def test_a_node_follows_its_links(self):
        assert updated(self.rewired(), self.CAMPS, [0]).tolist() == [1, *self.CAMPS[1:]]

    def test_a_fixed_node_stays(self):
        assert updated(self.rewired(), self.CAMPS, [0], fixed=[0]).tolist() == [*self.CAMPS]

    def test_a_move_spreads_to_the_neighbours(self):
        wrong = [1, 1, *self.CAMPS[2:]]
        assert updated(as_graph(nx.barbell_graph(6, 0)), wrong, [0]).tolist() == [*self.CAMPS]

    def test_new_nodes_new_components_and_lost_nodes(self):
        network = nx.barbell_graph(6, 0)
        network.add_edges_from([(11, 12), (12, 13), (14, 15), (15, 16), (17, 18)])
        network.remove_edges_from(list(network.edges(0)))
        labels = updated(as_graph(network), [*self.CAMPS, *[-1] * 7], [0, 11], fixed=[0])
        assert labels.tolist() == [-1, *self.CAMPS[1:], 1, 1, 2, 2, 2, 3, 3]

    def test_the_last_member_of_a_community_can_leave_it(self):
        network = nx.barbell_graph(6, 0)
        network.add_edge(0, 12)
        network.add_node(13)
        assert updated(as_graph(network), [*self.CAMPS, 2, 2], [0, 12, 13]).tolist() == [*self.CAMPS, 0, -1]

    @pytest.mark.parametrize("seed", range(10))
    def test_a_region_gives_the_result_of_the_whole_graph(self, seed):
        rng = np.random.default_rng(seed)
        network = planted(seed, groups=100, size=12, inside=0.5, outside=0.0004)
        labels = np.append(cbcd.detect(as_graph(network)).primary(), [-1, -1, -1])
        mover, leaver, host = rng.choice(1200, 3, replace=False).tolist()
        removed = [*network.edges(mover), *network.edges(leaver)]
        added = [*((mover, other) for other in network[host]), (host, 1200), (1201, 1202)]
        network.remove_edges_from(removed)
        network.add_edges_from(added)
        graph, touched = as_graph(network), np.unique(removed + added)

        result, loaded = on_growing_regions(
            graph, touched[:1], lambda region, loaded, wanted: updated(region, labels, touched, (), loaded, wanted)
        )

        assert result[1200] == labels[host]
        assert result.tolist() == updated(graph, labels, touched).tolist()
        assert loaded.mean() < 0.25

    def test_a_new_ray_does_not_read_the_whole_star(self):
        labels = [*[0] * 100_000, -1]
        result, loaded = on_growing_regions(
            star(100_000), [], lambda region, loaded, wanted: updated(region, labels, [0, 100_000], (), loaded, wanted)
        )
        assert not result.any()
        assert loaded.sum() < 1000
