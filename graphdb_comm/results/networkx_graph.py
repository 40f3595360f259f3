"""A graph with its communities and attributes, as networkx takes it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from graphdb_comm.core.attributes import Attributes, Columns, merged_rows, moved_aside
from graphdb_comm.core.snapshot import Links
from graphdb_comm.results.source import SourceGraph

if TYPE_CHECKING:
    import networkx as nx

_OWN = ("community", "communities", "scores")


def networkx_graph(source: SourceGraph, members: np.ndarray, ids: np.ndarray, scores: np.ndarray) -> nx.Graph:
    """The last three have a row a membership, with each node's primary one first."""
    import networkx as nx

    graph, names = nx.Graph(), source.unique_names().tolist()
    given = source.attributes() or Attributes({}, members[:0], members[:0], {})
    of_nodes = _records(moved_aside(given.nodes, _OWN), len(names))
    for node, id, score in zip(members.tolist(), ids.tolist(), scores.tolist(), strict=True):
        of_nodes[node].setdefault("community", id)
        of_nodes[node].setdefault("communities", []).append(id)
        of_nodes[node].setdefault("scores", []).append(score)
    graph.add_nodes_from(zip(names, of_nodes, strict=True))

    links = Links(*source.graph.links())
    if source.negative:
        sources, targets, weights = source.negative.links()
        links = Links.joined([links, Links(sources, targets, -weights)])
    pairs = pd.Index(links.sources.astype(np.int64) << 32 | links.targets)
    low, high = np.sort([given.sources, given.targets], axis=0).astype(np.int64)
    columns = moved_aside(merged_rows(given.links, pairs.get_indexer(low << 32 | high), len(pairs)), ["weight"])
    of_links = _records({"weight": links.weights.tolist()} | columns, len(pairs))
    ends = ([names[node] for node in own.tolist()] for own in links[:2])
    graph.add_edges_from(zip(*ends, of_links, strict=True))
    return graph


def _records(columns: Columns, count: int) -> list[dict[str, Any]]:
    return [{name: own[at] for name, own in columns.items() if own[at] is not None} for at in range(count)]
