"""From a selection to its source."""

from __future__ import annotations

from graphdb_comm.core.weighing import Weighing
from graphdb_comm.sources.combining import Blend, Sum
from graphdb_comm.sources.nearest import NearestVectors
from graphdb_comm.sources.relationships import Relationships
from graphdb_comm.sources.shared import SharedNodes
from graphdb_comm.sources.source import Source
from graphdb_comm.sources.vector_cache import VectorCache
from graphdb_comm.store.graph.selection import Selection


def source_for(chosen: Selection, cache: VectorCache | None = None) -> Source:
    source = source_without_vectors(chosen)
    if not chosen.embedding:
        return source
    nearest = NearestVectors(chosen.closeness, cache or VectorCache())
    return Blend({"unblended": source, "nearest": nearest}, chosen.embedding_share)


def source_without_vectors(chosen: Selection) -> Source:
    weighing = chosen.weighing
    if not chosen.via:
        return Relationships(weighing)
    shared = SharedNodes(chosen.shared_kinds, chosen.similarity, chosen.top_k, weighted=weighing.weighted)
    if chosen.also:
        return Sum({"direct": Relationships(Weighing(weighing.weighted)), "projected": shared}, weighing)
    return Sum({"projected": shared}, weighing) if chosen.min_weight else shared
