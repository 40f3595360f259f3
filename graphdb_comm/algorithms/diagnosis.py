"""Warnings for a result that means little, each with the option that helps."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.algorithms.levels import build_levels
from graphdb_comm.algorithms.noise import Shuffle, by_chance, highest_modularity
from graphdb_comm.algorithms.registry import algorithm_named
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.core.levels import Levels
from graphdb_comm.metrics import coverage
from graphdb_comm.metrics.hierarchy import level_evidence, level_modularities

FEWEST_NODES = 30  # a smaller graph can be judged by eye, and chance varies too much on it
NEARLY_ALL = 0.8  # of the linked nodes
_WEIGHTS_AT_ONCE = 500_000
_COARSER_BELOW = {"resolution": 1, "threshold": 0.4}  # their defaults


class Noise(NamedTuple):
    """The modularity of a result that is no better than chance, and that of shuffled copies."""

    own: float
    by_chance: float


def noise_in(
    graph: Graph, cover: Cover, levels: Levels, options: Mapping[str, Any], shuffle: Shuffle | None = None
) -> Noise | None:
    """None where the communities are more than chance. `shuffle` makes a copy of a projection."""
    nodes = np.count_nonzero(cover.counts)
    if nodes < FEWEST_NODES:
        return None
    if not shuffle and _has_evidence(graph, cover, levels):
        return None
    levels = levels if levels.top else build_levels(graph, cover)  # they may have been left out
    highest = levels.cover_at(cover, levels.top)
    if highest.sizes().max() <= NEARLY_ALL * nodes and coverage(graph, highest) > 1 - TOLERANCE:
        return None  # that nothing joins them is a fact
    # Whoever asks for a few given camps does not ask for the highest modularity.
    is_steered = bool(options.keys() & {"known", "seeds", "k", "start_level", "min_size", *_COARSER_BELOW})
    noise = _against_chance(graph, cover, levels, is_steered, shuffle)
    if noise and graph.is_weighted:
        # A few heavy links give even a shuffled copy a high modularity, which hides what all the others show.
        unweighted = (lambda rng: shuffle(rng).unweighted()) if shuffle else None
        if not _against_chance(graph.unweighted(), cover, levels, is_steered, unweighted):
            return None
    return noise


def _has_evidence(graph: Graph, cover: Cover, levels: Levels) -> bool:
    """With the weights or without. A few heavy links are no more evidence than a few links."""
    if graph.is_weighted:
        if level_evidence(graph, cover, levels, _as_many_equal_links(graph)).max() > 0:
            return True
        graph = graph.unweighted()
    return bool(level_evidence(graph, cover, levels).max() > 0)


def _against_chance(
    graph: Graph, cover: Cover, levels: Levels, is_steered: bool, shuffle: Shuffle | None
) -> Noise | None:
    """None where the modularity is clearly above that of shuffled copies."""
    chance, found = by_chance(graph, shuffle), float(level_modularities(graph, cover, levels).max())
    if (is_steered or found > chance.mean) and max(found, highest_modularity(graph)) > chance.clearly_above:
        return None
    return Noise(max(found, 0), chance.mean)


def _as_many_equal_links(graph: Graph) -> float:
    """(Σ w)² / Σ w², of shares so that no square overflows, and in parts so that the weights are not copied."""
    volume, parts = graph.volume, np.array_split(graph.weights, len(graph.weights) // _WEIGHTS_AT_ONCE + 1)
    return 0.5 / sum(float(np.square(part / volume).sum()) for part in parts)


def diagnose(graph: Graph, cover: Cover, algorithm: str, options: Mapping[str, Any], noise: Noise | None) -> list[str]:
    """What to tell the user about a full run."""
    nodes, largest = int(np.count_nonzero(cover.counts)), int(cover.sizes().max(initial=0))
    if nodes < FEWEST_NODES or options.get("k") == 1:
        return []
    lowered = [name for name, default in _COARSER_BELOW.items() if options.get(name, default) < default]
    is_guided = bool(options.keys() & {"known", "seeds"})
    remedies = [f"Go back to {_spelt(name, _COARSER_BELOW[name])}, the default." for name in lowered]
    if algorithm not in ("msc", "leiden") and not is_guided and not lowered:
        ignores = graph.is_weighted and not algorithm_named(algorithm).uses_weights
        remedies.append(f"Try {_spelt('algorithm', 'msc')}{', which uses the weights' if ignores else ''}.")

    if largest > NEARLY_ALL * nodes:
        remedies.append(f"To have it cut in any case, set {_spelt('max_size', nodes // 4)}.")
        return [" ".join([f"One community holds {largest:,} of the {nodes:,} linked nodes.", *remedies])]

    if noise is None:
        return []
    if not graph.is_weighted:
        remedies.append(f"If some links count for more than others, name their weight: {_spelt('weight', 'NAME')}.")
    remedies.append(f"If Neo4j holds links of several types, select one: {_spelt('relationship', 'TYPE')}.")
    finding = (
        f"These communities may be noise: the best modularity is {noise.own:.2f}, "
        f"and a random graph with the same degrees reaches about {noise.by_chance:.2f}."
    )
    return [" ".join([finding, *remedies])]


def _spelt(option: str, value: object) -> str:
    keyword = f'"{value}"' if isinstance(value, str) else value
    return f"--{option.replace('_', '-')} {value} ({option}={keyword} in Python)"
