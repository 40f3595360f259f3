"""Letting some of the model's nodes or communities choose again, by Leiden. The other communities stay as they are."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.regrouping import Masses, regrouped, set_apart, with_followers
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.ordering import distinct
from graphdb_comm.model.model import Model
from graphdb_comm.model.window import Window


def regroup_nodes(model: Model, nodes: np.ndarray, resolution: float) -> None:
    """Each starts in its primary community, and ends in just one. A community of these nodes alone gets a new row."""
    if len(nodes):
        window = Window(model, nodes)
        cover, start = set_apart(window.cover, window.loaded, len(window.communities))
        _regroup(window, cover, np.arange(len(start)) >= len(window.communities), resolution, start)


def merge_communities(model: Model, rows: np.ndarray, resolution: float) -> None:
    """Each of these stays, or joins another."""
    if len(members := model.members(rows)):
        window = Window(model, members)
        _regroup(window, window.cover, window.chosen(rows), resolution)


def repel(model: Model, changed: np.ndarray, resolution: float) -> None:
    """The last step of a repair that knows no negative links, for the nodes that it has met or moved."""
    if not model.focus.has_negative:
        return
    nodes = distinct(np.concatenate([changed, model.regrouped, model.negative.of(model.regrouped).targets]))
    if len(nodes := nodes[(model.negative.counts(nodes) > 0) & (model.links.counts(nodes) > 0)]):
        window = Window(model, model.with_neighbours(nodes))
        regroup_nodes(model, window.nodes[with_followers(window.graph, window.cover, window.flags(nodes))], resolution)


def negative_masses(model: Model, communities: np.ndarray) -> np.ndarray:
    """Their volumes in `Window.against`."""
    return model.communities.now.negative_volume[communities] / model.focus.negative_unit


def _regroup(
    window: Window, cover: Cover, may_move: np.ndarray, resolution: float, start: np.ndarray | None = None
) -> None:
    model, count, against, negative = window.model, len(may_move), None, np.zeros(len(may_move))
    if model.focus.has_negative:
        against, held = window.against(), negative_masses(model, window.communities)
        now, before = (sum_by(it.primary() + 1, against.strength, count + 1)[1:] for it in (cover, window.cover))
        negative = np.pad(held, (0, count - len(held))) + now - before
    masses = Masses(window.sizes(cover), window.volumes(cover), negative)
    window.write(regrouped(window.graph, against, cover, masses, may_move, resolution / model.focus.volume, start))
