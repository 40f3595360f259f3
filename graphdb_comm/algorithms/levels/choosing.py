"""The levels that have names: `best` and `auto`."""

from __future__ import annotations

from graphdb_comm.algorithms import components
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.levels import Levels
from graphdb_comm.metrics.hierarchy import level_evidence, level_modularities

_LEAST_EVIDENCE = 1e-3  # nats; one community of all nodes has 0, give or take rounding


def level_called(name: str, graph: Graph, cover: Cover, levels: Levels, negative: Graph | None = None) -> int:
    """`best` has the highest modularity. `auto` has the most evidence, or is `best` if no level has any.

    Without evidence, the level that comes closest is only the cheapest to state. Evidence must also exceed that of the
    connected components, since a group that lies apart adds to every level and says nothing about the scale.
    """
    if name == "auto":
        evidence = level_evidence(graph, cover, levels)
        of_components = level_evidence(graph, components.detect(graph), Levels())[0]
        if evidence.max() > max(of_components, 0) + _LEAST_EVIDENCE:
            return int(evidence.argmax())
    return int(level_modularities(graph, cover, levels, negative).argmax())
