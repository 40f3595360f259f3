"""The nearest vectors by cosine, found with Faiss."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from graphdb_comm.algorithms.exact_search import best_candidates, exact_links
from graphdb_comm.core.snapshot import Links

RECALL, RECALL_SAMPLE = 0.95, 500  # that an approximate search must show, on so many nodes
MOST_PROBED = 0.12  # of the cells; beyond that, the exact search is as quick


def approximate_links(vectors: np.ndarray, top_k: int, advance: Callable[[float], None]) -> Links | None:
    """With Faiss's inverted file, probing as many cells as the recall needs. None if that is too many."""
    import faiss
    from faiss.contrib.ivf_tools import add_preassigned

    (count, width), cells = vectors.shape, int(2 * math.sqrt(len(vectors)))
    index = faiss.IndexIVFFlat(faiss.IndexFlatIP(width), width, cells, faiss.METRIC_INNER_PRODUCT)
    index.cp.min_points_per_centroid, index.cp.max_points_per_centroid, index.cp.niter = 1, 32, 5
    index.train(vectors)
    cell = index.quantizer.search(vectors, 1)[1][:, 0]
    add_preassigned(index, vectors, cell)

    def search(rows: np.ndarray) -> Links:
        scores, candidates = index.search(vectors[rows], top_k + 1)
        return best_candidates(vectors, rows, candidates, scores, top_k)

    sample = np.unique(np.linspace(0, count - 1, RECALL_SAMPLE).astype(np.int64))
    truth, least = exact_links(vectors, sample, top_k), np.full(count, np.inf)
    np.minimum.at(least, truth.sources, truth.weights)
    while (found := search(sample)) and np.sum(found.weights >= least[found.sources]) < RECALL * len(truth.weights):
        index.nprobe = math.ceil(1.3 * index.nprobe)
        if index.nprobe > MOST_PROBED * cells:
            return None
    # Nodes of one cell probe much the same cells, which then stay in the cache.
    order, parts = np.argsort(cell, kind="stable"), []
    for rows in np.array_split(order, math.ceil(count / 5_000)):
        parts.append(search(rows))
        advance(len(rows))
    return Links.joined(parts)
