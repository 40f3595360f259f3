"""The nearest vectors by cosine, found with Faiss."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

import numpy as np

from graphdb_comm.algorithms.exact_search import best_candidates, exact_links
from graphdb_comm.core.kernels import thread_count
from graphdb_comm.core.snapshot import Links

RECALL, RECALL_SAMPLE = 0.95, 500  # that an approximate search must show, on so many nodes
MOST_PROBED = 0.12  # of the cells; beyond that, the exact search is as quick
_ROWS_AT_ONCE = 2_000


def approximate_links(vectors: np.ndarray, top_k: int, advance: Callable[[float], None]) -> Links | None:
    """With Faiss's inverted file, probing as many cells as the recall needs. None if that is too many."""
    import faiss

    # A forked child would wait for ever for OpenMP's threads, and their number belongs to the thread that sets it.
    # So Faiss runs only on threads of our own, with one each.
    pool = ThreadPoolExecutor(thread_count(), initializer=faiss.omp_set_num_threads, initargs=(1,))
    try:
        return _search(pool, vectors, top_k, advance)
    finally:
        pool.shutdown(cancel_futures=True)


def _search(pool: Executor, vectors: np.ndarray, top_k: int, advance: Callable[[float], None]) -> Links | None:
    count, (index, cell) = len(vectors), _inverted_file(pool, vectors)

    def search(rows: np.ndarray) -> Links:
        scores, candidates = index.search(vectors[rows], top_k + 1)
        return best_candidates(vectors, rows, candidates, scores, top_k)

    sample = np.unique(np.linspace(0, count - 1, RECALL_SAMPLE).astype(np.int64))
    truth, least = exact_links(vectors, sample, top_k), np.full(count, np.inf)
    np.minimum.at(least, truth.sources, truth.weights)

    def has_recall() -> bool:
        found = Links.joined(list(pool.map(search, np.array_split(sample, min(thread_count(), len(sample))))))
        return bool(np.sum(found.weights >= least[found.sources]) >= RECALL * len(truth.weights))

    while not has_recall():
        index.nprobe = math.ceil(1.3 * index.nprobe)
        if index.nprobe > MOST_PROBED * index.nlist:
            return None
    # Nodes of one cell probe much the same cells, which then stay in the cache.
    parts, found = _in_parts(np.argsort(cell, kind="stable")), []
    for rows, links in zip(parts, pool.map(search, parts), strict=True):
        found.append(links)
        advance(len(rows))
    return Links.joined(found)


def _inverted_file(pool: Executor, vectors: np.ndarray) -> tuple[Any, np.ndarray]:
    """The index, and each vector's cell in it."""
    import faiss
    from faiss.contrib.ivf_tools import add_preassigned

    width, cells = vectors.shape[1], int(2 * math.sqrt(len(vectors)))
    index = faiss.IndexIVFFlat(faiss.IndexFlatIP(width), width, cells, faiss.METRIC_INNER_PRODUCT)
    index.cp.min_points_per_centroid, index.cp.max_points_per_centroid, index.cp.niter = 1, 32, 5
    pool.submit(index.train, vectors).result()
    cell = np.concatenate(list(pool.map(lambda part: index.quantizer.search(part, 1)[1][:, 0], _in_parts(vectors))))
    pool.submit(add_preassigned, index, vectors, cell).result()
    return index, cell


def _in_parts(rows: np.ndarray) -> list[np.ndarray]:
    return np.array_split(rows, math.ceil(len(rows) / _ROWS_AT_ONCE))
