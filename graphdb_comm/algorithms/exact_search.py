"""The nearest vectors by cosine, found by comparing every pair."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.algorithms.blas import limited_blas
from graphdb_comm.core.kernels import kernel
from graphdb_comm.core.snapshot import NO_LINKS, Links

_STEP = 1e-5  # to which a cosine is rounded, so that it is the same however it was found
_ROUGH = 2e-6  # the error of one in single precision
_SCORES_AT_ONCE = 2**24


def all_links_from(vectors: np.ndarray, rows: np.ndarray) -> Links:
    with limited_blas():
        scores = vectors[rows] @ vectors.T
    near, far = np.nonzero(scores > -_STEP)
    return Links(rows[near], far, scores[near, far].astype(np.float64) + _STEP)


def exact_links(
    vectors: np.ndarray, rows: np.ndarray, top_k: int, advance: Callable[[float], None] = lambda _: None
) -> Links:
    size, everyone, found = max(_SCORES_AT_ONCE // len(vectors), 64), np.arange(len(vectors))[None], [NO_LINKS]
    with limited_blas():
        for at in range(0, len(rows), size):
            part = rows[at : at + size]
            found.append(best_candidates(vectors, part, everyone, vectors[part] @ vectors.T, min(top_k, len(vectors))))
            advance(len(part))
    return Links.joined(found)


def best_candidates(
    vectors: np.ndarray, rows: np.ndarray, candidates: np.ndarray, scores: np.ndarray, top_k: int
) -> Links:
    targets, weights = np.zeros((len(rows), top_k), np.int32), np.zeros((len(rows), top_k))
    _choose(vectors, rows.astype(np.int64), candidates, scores, targets, weights)
    return Links(np.repeat(rows.astype(np.int32), top_k), targets.ravel(), weights.ravel()).take(weights.ravel() > 0)


@kernel
def _choose(
    vectors: np.ndarray,
    rows: np.ndarray,
    candidates: np.ndarray,
    scores: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Keep each row's best, sorted by insertion. Only a rough score that might get in is worked out exactly."""
    last = targets.shape[1] - 1
    for row in range(len(rows)):
        own, others, floor = vectors[rows[row]], candidates[row % len(candidates)], np.float32(_STEP / 2 - _ROUGH)
        for column in range(scores.shape[1]):
            if scores[row, column] < floor or others[column] == rows[row] or others[column] < 0:
                continue
            theirs, cosine = vectors[others[column]], 0.0
            for at in range(len(own)):
                cosine += np.float64(own[at]) * theirs[at]
            weight, place = np.rint(cosine / _STEP) * _STEP, last
            if weight > weights[row, last]:
                while place and weight > weights[row, place - 1]:
                    targets[row, place], weights[row, place] = targets[row, place - 1], weights[row, place - 1]
                    place -= 1
                targets[row, place], weights[row, place] = others[column], weight
                floor = np.float32(weights[row, last] + _STEP / 2 - _ROUGH)
