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
    return _with_vectors(source_without_vectors(chosen), chosen, cache)


def source_for_newcomers(chosen: Selection, cache: VectorCache) -> Source:
    """It takes the neighbours that a caller names even where the selection takes no relationships between members."""
    return _with_vectors(_with_shared(chosen) if chosen.via else Relationships(chosen.weighing), chosen, cache)


def _with_vectors(source: Source, chosen: Selection, cache: VectorCache | None) -> Source:
    if not chosen.embedding:
        return source
    nearest = NearestVectors(chosen.closeness, cache or VectorCache())
    return Blend({"unblended": source, "nearest": nearest}, chosen.embedding_share)


def source_without_vectors(chosen: Selection) -> Source:
    if not chosen.via:
        return Relationships(chosen.weighing)
    if chosen.also:
        return _with_shared(chosen)
    return Sum({"projected": _shared(chosen)}, chosen.weighing) if chosen.min_weight else _shared(chosen)


def _with_shared(chosen: Selection) -> Source:
    direct = Relationships(Weighing(chosen.weighing.weighted))
    return Sum({"direct": direct, "projected": _shared(chosen)}, chosen.weighing)


def _shared(chosen: Selection) -> Source:
    return SharedNodes(chosen.shared_kinds, chosen.similarity, chosen.top_k, weighted=chosen.weighing.weighted)
