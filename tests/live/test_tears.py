"""The search for cuts, on regions that grow as it asks, against a look at the whole graph."""

import networkx as nx
import numpy as np
import pytest
from graphdb_comm.model.tears import Hosted, find_tears, in_pieces, sides_to_widen, tears_among

from graphdb_comm.algorithms.calibration import pieces
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import build_graph
from graphdb_comm.core.kernels import sum_by

NODES = 200


def search(links, lost, left, *, knows_what_is_lost):
    """Of one community that has lost links and members: the pieces that are read whole, and how many nodes are read."""
    loaded = np.isin(np.arange(NODES), [*lost.ravel(), *left])
    while True:
        known = links[loaded[links].any(axis=1)]
        labels = np.where(loaded | np.isin(np.arange(NODES), known), 0, -1)
        before = Hosted.by_itself(cover_from_labels(labels))
        labels[left] = -1
        graph, cover = build_graph(NODES, *known.T), cover_from_labels(labels)
        after = Hosted.by_itself(cover)
        tears = find_tears(graph, before, after, lost if knows_what_is_lost else lost[:0], np.flatnonzero(loaded))
        if not knows_what_is_lost:
            tears = np.vstack([tears, tears_among(np.unique(lost), before, after)])
        piece = pieces(graph, cover)
        unread = sum_by(piece, ~loaded[cover.nodes], len(piece))
        if not (sides := sides_to_widen(in_pieces(tears, piece), unread)):
            return [set(cover.nodes[piece == it].tolist()) for it in set(piece) if not unread[it]], loaded.sum()
        loaded[cover.nodes[np.isin(piece, sides)]] = True


@pytest.mark.parametrize("knows_what_is_lost", [True, False])
@pytest.mark.parametrize("seed", range(25))
def test_all_pieces_but_one_are_found(seed, knows_what_is_lost):
    rng, network = np.random.default_rng(seed), nx.random_labeled_tree(NODES, seed=seed)
    network.add_edges_from((one, other) for one, other in rng.integers(NODES, size=(40, 2)).tolist() if one != other)
    lost, left = rng.permutation(np.array(network.edges))[:4], rng.choice(NODES, 3, replace=False)
    network.remove_edges_from(lost.tolist())
    found, _ = search(np.array(network.edges), lost, left, knows_what_is_lost=knows_what_is_lost)
    network.remove_nodes_from(left.tolist())
    real = list(nx.connected_components(network))
    assert all(piece in real for piece in found)
    assert len(found) >= len(real) - 1


def test_a_short_way_round_ends_the_search():
    network = nx.circular_ladder_graph(NODES // 2)
    network.remove_edge(0, 1)
    found, read = search(np.array(network.edges), np.array([[0, 1]]), [], knows_what_is_lost=True)
    assert not found
    assert read < 10
