"""Vectors beside a graph in memory."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.algorithms.nearest import Nearest
from graphdb_comm.algorithms.options import checked, whole
from graphdb_comm.core.graph import Graph, build_graph, negative_graph
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.ordering import grouped
from graphdb_comm.core.snapshot import NO_LINKS, Links
from graphdb_comm.core.vectors import (
    DEFAULT_SHARE,
    DEFAULT_TOP_K,
    Closeness,
    checked_metric,
    checked_min_similarity,
    checked_share,
    scale_for,
    warn_of_odd_vectors,
)
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.progress import task

_KEYWORDS = ("embedding_share", "top_k", "min_similarity", "metric")


class GivenVectors(NamedTuple):
    embedding: Any  # None if there are none
    share: float
    closeness: Closeness

    @staticmethod
    def taken_from(keywords: dict[str, Any]) -> GivenVectors:
        """It removes its own keywords."""
        embedding, given = keywords.pop("embedding", None), {name: keywords.pop(name, None) for name in _KEYWORDS}
        for name, value in given.items():
            if embedding is None and value is not None:
                raise InputError(f"For a file, {name} is about vectors. Give --embedding (embedding= in Python).")
        top_k = checked("embedding", {"top_k": whole("")}, {"top_k": given["top_k"]}).get("top_k", DEFAULT_TOP_K)
        closeness = Closeness(top_k, checked_min_similarity(given["min_similarity"]), checked_metric(given["metric"]))
        share = DEFAULT_SHARE if given["embedding_share"] is None else checked_share(given["embedding_share"])
        return GivenVectors(embedding, share, closeness)

    def added_to(
        self, graph: Graph, negative: Graph | None, names: np.ndarray, values: list[Any], tenants: np.ndarray | None
    ) -> tuple[Graph, Graph | None]:
        """`values` has each node's vector, and `tenants` numbers from 0, if there are any."""
        tenants = np.zeros(len(names), np.int64) if tenants is None else tenants
        faults, found = np.ones(len(names)), []
        with task("Finding the nearest neighbours", len(names)) as progress:
            for _, nodes in grouped(tenants):
                vectors, faults[nodes] = self.closeness.prepared([values[node] for node in nodes.tolist()])
                search = Nearest(vectors[is_usable := faults[nodes] > 0], self.closeness)
                found.append(search.links(progress.advance).numbered(nodes[is_usable]))
        warn_of_odd_vectors(names, faults)
        own, nearest, count = Links(*graph.links()), Links.joined(found), int(tenants.max()) + 1
        scale = scale_for(self.share, *(sum_by(tenants[it.sources], it.weights, count) for it in (own, nearest)))
        against = Links(*negative.links()) if negative else NO_LINKS
        scaled = nearest._replace(weights=nearest.weights * scale[tenants[nearest.sources]])
        links = Weighing(negative="repel").links(
            Links.joined([own, against._replace(weights=-against.weights), scaled])
        )
        return build_graph(len(names), *links), negative_graph(len(names), *links)
