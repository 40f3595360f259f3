"""How well each level fits the links."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.levels import Levels


def level_modularities(graph: Graph, cover: Cover, levels: Levels) -> np.ndarray:
    """Newman's Q of each level's primary communities, from level 0: 1 - (weight between them) / W - Σ (vol(C) / W)².

    Each level is summed from the one below, so the links are read once. Every linked node must be in a community.
    """
    total, scores = graph.volume, np.zeros(levels.top + 1)
    for level, labels in enumerate([cover.primary(), *levels.parents] if total else []):
        graph = contracted(graph, labels, max([labels.max() + 1, *map(len, levels.parents[level : level + 1])]))
        scores[level] = 1 - graph.weights.sum() / total - np.square(graph.strength / total).sum()
    return scores
