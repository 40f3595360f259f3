"""Keeping spread labels current. No scores are kept, so between full runs a node goes by its neighbours' labels."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from graphdb_comm.algorithms import spread
from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import build_graph
from graphdb_comm.model.churn import Churn
from graphdb_comm.model.model import Model
from graphdb_comm.model.window import Window

RERUN_SHARE = 1 / 32  # of the links, changed since the last full run
MOST_HOPS = 12  # of the search for a known node, and of a chain of moves
MARGIN = 0.2  # of a node's link weight, by which a vote must win to overrule a full run

NodeTest = Callable[[np.ndarray], np.ndarray]


def update(model: Model, churn: Churn, method: Method) -> bool:
    """False where a full run is due."""

    def are_known(nodes: np.ndarray) -> np.ndarray:
        return method.known_labels(model.nodes.now.name[nodes], model.nodes.now.known[nodes])[0] >= 0

    is_linked = model.links.counts(churn.nodes) > 0
    came_or_went = np.union1d(churn.unplaced(model), churn.nodes[~is_linked])
    if model.focus.changed_share >= RERUN_SHARE or "max_size" in method.options or are_known(came_or_went).any():
        return False
    # Unless a link is lost, a node that has a label is still connected to a known one.
    may_be_cut = len(churn.unsettled) > 0 or (churn.links.weights <= 0).any()
    if not _label_the_rest(model, churn.nodes[is_linked], are_known if may_be_cut else partial(_have_label, model)):
        return False
    _vote_from(model, churn.nodes[is_linked], are_known)
    return True


def _have_label(model: Model, nodes: np.ndarray) -> np.ndarray:
    primary = model.primary(nodes)
    return (primary >= 0) & np.not_equal(model.communities.now.name[primary], np.array(None))


def _label_the_rest(model: Model, changed: np.ndarray, are_anchors: NodeTest) -> bool:
    """Place the nodes with no label. A component with no anchor becomes a community with no name.

    False if the nearest anchor is too far away to tell.
    """
    unnamed = model.primary(changed[~_have_label(model, changed)])
    nodes = np.union1d(changed, model.members(np.unique(unnamed[unnamed >= 0])))
    for _ in range(MOST_HOPS):
        window = Window(model, nodes)
        near = np.repeat(np.arange(len(window.nodes)), window.graph.degree)
        piece = components(build_graph(len(window.nodes), near, window.graph.neighbours))
        is_anchored = np.isin(piece, piece[are_anchors(window.nodes)])
        keeps_label = is_anchored & _have_label(model, window.nodes)
        if not len(wanted := window.nodes[~window.loaded & ~keeps_label]):
            labels = np.where(keeps_label, window.cover.primary(), -1)
            window.write(cover_from_labels(spread.completed(window.graph, labels, len(window.communities))))
            return True
        nodes = np.union1d(nodes, wanted)
    return False


def _vote_from(model: Model, nodes: np.ndarray, are_known: NodeTest) -> None:
    for _ in range(MOST_HOPS):
        if not len(nodes := nodes[~are_known(nodes)]):
            return
        window = Window(model, nodes)
        labels, volumes = window.cover.primary(), window.volumes(window.cover)
        spread.vote(window.graph, labels, np.flatnonzero(window.loaded), volumes, model.focus.volume, MARGIN)
        moved = window.nodes[labels != window.cover.primary()]
        window.write(cover_from_labels(labels))
        nodes = np.unique(model.links.of(moved).targets).astype(np.int64)
