"""The nearest vectors, found by comparing every pair. A link weighs the cosine, or `by_distance` d, 1 / (1 + d)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.algorithms.blas import limited_blas
from graphdb_comm.core.kernels import kernel
from graphdb_comm.core.snapshot import NO_LINKS, Links

_STEP = 1e-5  # to which a cosine is rounded, so that it is the same however it was found
_ROUGH = 2e-6  # the error of one in single precision
_SCORES_AT_ONCE = 2**24


def all_links_from(vectors: np.ndarray, rows: np.ndarray, by_distance: bool) -> Links:
    with limited_blas():
        scores = _rough_scores(vectors, by_distance)(rows)
    near, far = np.nonzero(scores > -_STEP)
    return Links(rows[near], far, scores[near, far].astype(np.float64) + _STEP)


def rounded_cosines(vectors: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """With no BLAS, whose threads would contend with those of a service."""
    return np.rint(np.einsum("ij,j->i", vectors, vector).astype(np.float64) / _STEP) * _STEP


def exact_links(
    vectors: np.ndarray,
    rows: np.ndarray,
    top_k: int,
    advance: Callable[[float], None] = lambda _: None,
    by_distance: bool = False,
) -> Links:
    size, everyone, found = max(_SCORES_AT_ONCE // len(vectors), 64), np.arange(len(vectors))[None], [NO_LINKS]
    scores_of, top_k = _rough_scores(vectors, by_distance), min(top_k, len(vectors))
    with limited_blas():
        for at in range(0, len(rows), size):
            part = rows[at : at + size]
            found.append(best_candidates(vectors, part, everyone, scores_of(part), top_k, by_distance))
            advance(len(part))
    return Links.joined(found)


def _rough_scores(vectors: np.ndarray, by_distance: bool) -> Callable[[np.ndarray], np.ndarray]:
    """From some rows to their weights with all, in single precision."""
    if not by_distance:
        return lambda rows: vectors[rows] @ vectors.T
    centred = vectors - vectors.mean(axis=0, dtype=np.float64)
    squares = np.einsum("ij,ij->i", centred, centred) * (1 - 1e-12)  # so that rounding lets no distance seem longer

    def scores(rows: np.ndarray) -> np.ndarray:
        distances = np.sqrt(np.maximum(squares[rows, None] + squares - 2 * centred[rows] @ centred.T, 0))
        return (1 / (1 + distances)).astype(np.float32)

    return scores


def best_candidates(
    vectors: np.ndarray,
    rows: np.ndarray,
    candidates: np.ndarray,
    scores: np.ndarray,
    top_k: int,
    by_distance: bool = False,
) -> Links:
    targets, weights = np.zeros((len(rows), top_k), np.int32), np.zeros((len(rows), top_k))
    _choose(vectors, rows.astype(np.int64), candidates, scores, by_distance, targets, weights)
    return Links(np.repeat(rows.astype(np.int32), top_k), targets.ravel(), weights.ravel()).take(weights.ravel() > 0)


@kernel
def _choose(
    vectors: np.ndarray,
    rows: np.ndarray,
    candidates: np.ndarray,
    scores: np.ndarray,
    by_distance: bool,
    targets: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Keep each row's best, sorted by insertion. Only a rough score that might get in is worked out exactly."""
    last = targets.shape[1] - 1
    for row in range(len(rows)):
        own, others, floor = vectors[rows[row]], candidates[row % len(candidates)], np.float32(0.0)
        for column in range(scores.shape[1]):
            if scores[row, column] < floor or others[column] == rows[row] or others[column] < 0:
                continue
            theirs, total, place = vectors[others[column]], 0.0, last
            if by_distance:
                for at in range(len(own)):
                    total += (np.float64(own[at]) - theirs[at]) ** 2
                weight = 1 / (1 + np.sqrt(total))
            else:
                for at in range(len(own)):
                    total += np.float64(own[at]) * theirs[at]
                weight = np.rint(total / _STEP) * _STEP
            if weight > weights[row, last]:
                while place and weight > weights[row, place - 1]:
                    targets[row, place], weights[row, place] = targets[row, place - 1], weights[row, place - 1]
                    place -= 1
                targets[row, place], weights[row, place] = others[column], weight
                least = weights[row, last]
                floor = np.float32(least * (1 - _ROUGH) if by_distance else least + _STEP / 2 - _ROUGH)
