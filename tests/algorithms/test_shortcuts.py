"""What saves work on large graphs gives the result of the long way, or very nearly."""

import networkx as nx
import numpy as np
import pytest

from graphdb_comm.algorithms import calibration, msc
from graphdb_comm.algorithms.calibration import Calibration
from graphdb_comm.algorithms.calibration.absorb import absorb
from graphdb_comm.algorithms.common_neighbours import common_counts
from graphdb_comm.algorithms.msc import camps, marking
from graphdb_comm.algorithms.msc.leaning import leaning_of
from graphdb_comm.algorithms.msc.marking import marked_links
from graphdb_comm.core.cover import cover_from_labels
from tests.algorithms.array_graphs import as_graph
from tests.algorithms.msc_graphs import same, union
from tests.algorithms.plain_msc import communities_of


@pytest.fixture(scope="module")
def sparse():
    """A graph with many overlaps, and its uncalibrated communities."""
    graph = as_graph(nx.powerlaw_cluster_graph(3000, 3, 0.7, seed=1))
    return graph, msc.build(graph, graph.degree > 0, graph.volume)


def calibrated(graph, cover, **options):
    found = Calibration(graph, cover, **options)
    found.run(np.arange(graph.node_count))
    return found.mutable.cover()


def test_absorb_skips_only_communities_that_would_have_stayed(sparse, monkeypatch):
    skipping = calibrated(*sparse)
    monkeypatch.setattr(calibration, "absorb", lambda *given: absorb(*given[:5], given[5] * 0, given[6]))
    assert same(calibrated(*sparse), skipping)


def test_a_brisk_settle_leaves_hardly_a_node_that_would_move(sparse):
    graph, cover = sparse
    settled = []
    for brisk in (True, False):
        found = Calibration(graph, cover, total_volume=1e3 * graph.volume, brisk=brisk)
        found.settle(np.arange(graph.node_count))
        settled.append(communities_of(cover := found.mutable.cover()))
    assert sum(set(settled[0][node]) != set(settled[1][node]) for node in settled[0]) < 0.01 * graph.node_count


@pytest.mark.parametrize("brisk", [False, True])
def test_a_brisk_calibration_ends_at_the_first_absorb_that_moves_few_nodes(sparse, brisk, monkeypatch):
    moved = []
    monkeypatch.setattr(calibration, "absorb", lambda *given: moved.append(absorb(*given)) or moved[-1])
    calibrated(*sparse, brisk=brisk)
    are_few = [nodes.mean() < 0.02 for nodes in moved]
    assert not are_few[0]
    assert (sum(are_few) == 1) == brisk


def test_a_small_part_is_looked_at_when_it_links_to_a_large_one():
    network = nx.disjoint_union(nx.complete_graph(20), nx.complete_graph(5))
    network.add_edges_from((node, 20 + node % 5) for node in range(8))
    graph = union(network, *[nx.complete_graph(5)] * 100)
    joined = camps.join_camps(graph, cover_from_labels(np.maximum(np.arange(525) // 5 - 3, 0)))
    assert joined.sizes().max() == 25


def test_camps_stop_creeping_round_the_rim_of_a_wheel(monkeypatch):
    rounds, pairs = [], camps.closest_pairs
    monkeypatch.setattr(camps, "closest_pairs", lambda *given, **named: rounds.append(1) or pairs(*given, **named))
    msc.detect(as_graph(nx.wheel_graph(5000)))
    assert len(rounds) <= camps.MOST_ROUNDS


def test_long_rows_as_bits_mark_the_same_links(monkeypatch):
    graph = as_graph(nx.powerlaw_cluster_graph(2000, 8, 0.7, seed=1))
    marks = []
    for long_row in (1, graph.node_count):
        monkeypatch.setattr(marking, "LONG_ROW", long_row)
        marks.append(marked_links(graph, leaning_of(graph), graph.degree > 0)[1].tolist())
    assert marks[0] == marks[1]


def test_two_hubs_with_hundreds_of_common_neighbours_mark_each_other():
    network = nx.complete_multipartite_graph(1, 1, 256)
    network.add_edge(2, 3)
    graph = as_graph(network)
    assert common_counts(graph, graph.degree > 0)[graph.offsets[:2]].tolist() == [256, 256]
    assert graph.neighbours[marked_links(graph, leaning_of(graph), graph.degree > 0)[1][:2]].tolist() == [1, 0]
