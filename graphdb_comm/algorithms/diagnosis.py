"""Warnings for a result that means little, each with the option that helps."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphdb_comm.algorithms.levels import build_levels
from graphdb_comm.algorithms.registry import algorithm_named
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.levels import Levels
from graphdb_comm.metrics.chance import random_modularity
from graphdb_comm.metrics.hierarchy import level_modularities

FEWEST_NODES = 30  # a smaller graph can be judged by eye, and chance varies too much on it
NEARLY_ALL = 0.8  # of the linked nodes
_COARSER_BELOW = {"resolution": 1, "threshold": 0.4}  # their defaults


def diagnose(
    graph: Graph,
    cover: Cover,
    levels: Levels,
    algorithm: str,
    options: Mapping[str, Any],
    modularities: np.ndarray | None = None,
) -> list[str]:
    """What to tell the user about a full run. `modularities` are the levels', where the caller has them already."""
    nodes, largest = int(np.count_nonzero(cover.counts)), int(cover.sizes().max(initial=0))
    if nodes < FEWEST_NODES or options.get("k") == 1:
        return []
    lowered = [name for name, default in _COARSER_BELOW.items() if options.get(name, default) < default]
    is_guided = bool(options.keys() & {"known", "seeds"})
    remedies = [f"Go back to {_spelt(name, _COARSER_BELOW[name])}, the default." for name in lowered]
    if algorithm != "msc" and not is_guided and not lowered:
        ignores = graph.is_weighted and not algorithm_named(algorithm).uses_weights
        remedies.append(f"Try {_spelt('algorithm', 'msc')}{', which uses the weights' if ignores else ''}.")

    if largest > NEARLY_ALL * nodes:
        remedies.append(f"To have it cut in any case, set {_spelt('max_size', nodes // 4)}.")
        return [" ".join([f"One community holds {largest:,} of the {nodes:,} linked nodes.", *remedies])]

    # Whoever asks for a few given camps does not ask for the highest modularity, and any forest has a high one.
    if lowered or is_guided or options.get("k", "auto") != "auto" or graph.edge_count <= nodes:
        return []
    by_chance = random_modularity(graph)
    best = (level_modularities(graph, cover, levels) if modularities is None else modularities).max()
    if best <= by_chance and levels.top == 0:  # they may have been left out
        best = level_modularities(graph, cover, build_levels(graph, cover)).max()
    if best > by_chance:
        return []
    if not graph.is_weighted:
        remedies.append(f"If some links count for more than others, name their weight: {_spelt('weight', 'NAME')}.")
    remedies.append(f"If Neo4j holds links of several types, select one: {_spelt('relationship', 'TYPE')}.")
    finding = (
        f"These communities may mean little: the best modularity is {max(best, 0):.2f}, "
        f"and a random graph with the same degrees reaches about {by_chance:.2f}."
    )
    return [" ".join([finding, *remedies])]


def _spelt(option: str, value: object) -> str:
    keyword = f'"{value}"' if isinstance(value, str) else value
    return f"--{option.replace('_', '-')} {value} ({option}={keyword} in Python)"
