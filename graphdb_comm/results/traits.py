"""Traits: what is far commoner in a community than outside it, and more so than chance would make it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.features import Feature
from graphdb_comm.core.ordering import stable_order

CHANCE = 0.02  # at most, that a community gets any trait from values that have nothing to do with it
LEAST_SHARE = 0.1
LEAST_FACTOR, LEAST_LEAD = 2, 0.3  # of the share inside over that outside; one of them will do
MOST_TRAITS, MOST_OF_A_PROPERTY = 5, 3
_BANDS = 5  # into which numbers are cut


class Trait(NamedTuple):
    property: str  # or the label of a neighbour
    value: Any
    share: float
    share_outside: float
    is_range: bool


class _Values(NamedTuple):
    """What is counted: a feature's own values, or ranges of them."""

    feature: int
    nodes: np.ndarray
    codes: np.ndarray
    shown: Callable[[np.ndarray], list[tuple[str, Any]]]
    are_ranges: bool = False


def traits_of(cover: Cover, features: Sequence[Feature]) -> dict[int, list[Trait]]:
    """By community number, the most certain first. Nodes in no community do not count."""
    is_placed, count = cover.counts > 0, len(cover.counts)
    members = csr_array((np.ones(len(cover.communities)), (cover.communities, cover.nodes)), (cover.limit, count))
    sizes, population, found, tests = cover.sizes(), int(is_placed.sum()), [], 0
    counted = [it for at, feature in enumerate(features) for it in _values_in(at, feature) if len(it.nodes)]
    for at, values in enumerate(counted):
        having = csr_array(
            (1.0 * is_placed[values.nodes], (values.nodes, values.codes)), (count, values.codes.max() + 1)
        )
        totals, both = having.sum(axis=0), (members @ having).tocoo()
        tests += int(np.count_nonzero(totals > 1))
        inside, size, total = both.data, sizes[both.row], totals[both.col]
        share, outside = inside / size, (total - inside) / np.maximum(population - size, 1)
        is_far = (share >= LEAST_FACTOR * outside) | (share - outside >= LEAST_LEAD)
        kept = np.flatnonzero((inside > 1) & (share >= LEAST_SHARE) & is_far & (size < population))
        tail = _log_tail(inside[kept], size[kept], total[kept], population)
        found.append(
            np.column_stack([both.row[kept], np.full(len(kept), at), both.col[kept], tail, share[kept], outside[kept]])
        )
    rows = np.concatenate([np.zeros((0, 6)), *found])
    rows = rows[rows[:, 3] <= math.log(CHANCE / max(tests, 1))]
    return _listed(rows[np.lexsort((rows[:, 1], rows[:, 3].round(6), rows[:, 0]))], counted, features)


def _values_in(at: int, feature: Feature) -> Iterator[_Values]:
    ordered, nodes, codes = feature.ordered, feature.nodes, feature.codes
    if 2 * len(ordered) <= len(nodes):
        yield _Values(at, nodes, codes, feature.shown)
    if len(ordered) > _BANDS:
        firsts = np.unique(np.sort(codes)[np.arange(_BANDS) * len(codes) // _BANDS])
        band, lasts, count = (
            np.searchsorted(firsts, codes, "right") - 1,
            np.append(firsts[1:], len(ordered)) - 1,
            len(firsts),
        )
        # Each band, and each two side by side.
        ranges = [*zip(firsts, lasts, strict=True), *zip(firsts, lasts[1:], strict=False)]
        texts = [" to ".join(dict.fromkeys(_short(ordered[end]) for end in ends)) for ends in ranges]
        lower, upper = band < count - 1, band > 0
        yield _Values(
            at,
            np.concatenate([nodes, nodes[lower], nodes[upper]]),
            np.concatenate([band, count + band[lower], count + band[upper] - 1]),
            lambda asked: [(feature.name, texts[code]) for code in asked.tolist()],
            True,
        )


def _short(value: Any) -> str:
    return (
        f"{value:.0f}"
        if isinstance(value, float) and 1e3 <= abs(value) < 1e15
        else f"{value:.4g}"
        if isinstance(value, float)
        else str(value)
    )


def _log_tail(inside: np.ndarray, size: np.ndarray, total: np.ndarray, population: int) -> np.ndarray:
    """A bound on the hypergeometric chance of so many or more: its first term, and a geometric series for the rest."""

    def ways(of: Any, chosen: np.ndarray) -> np.ndarray:
        return gammaln(of + 1) - gammaln(chosen + 1) - gammaln(of - chosen + 1)

    first = ways(total, inside) + ways(population - total, size - inside) - ways(population, size)
    ratio = (total - inside) * (size - inside) / ((inside + 1) * (population - total - size + inside + 1))
    return first - np.log1p(-ratio.clip(max=1 - 1e-12))


def _listed(rows: np.ndarray, counted: list[_Values], features: Sequence[Feature]) -> dict[int, list[Trait]]:
    """The rows are sorted. Of a number, only the best value or range is listed, since the others overlap it."""
    sources = rows[:, 1].astype(np.int64)
    feature = np.array([it.feature for it in counted], np.int64)[sources]
    most = np.array([1 if it.ordered else MOST_OF_A_PROPERTY if it.name else MOST_TRAITS for it in features])[feature]
    rows = rows[_turns(rows[:, 0].astype(np.int64) * len(features) + feature) < most]
    rows = rows[_turns(rows[:, 0].astype(np.int64)) < MOST_TRAITS]
    shown: dict[tuple[int, int], tuple[str, Any]] = {}
    for at, values in enumerate(counted):
        if len(codes := np.unique(rows[rows[:, 1] == at, 2]).astype(np.int64)):
            shown |= {(at, code): pair for code, pair in zip(codes.tolist(), values.shown(codes), strict=True)}
    traits = defaultdict(list)
    for community, at, code, _, share, outside in rows.tolist():
        name, value = shown[int(at), int(code)]
        trait = Trait(name, value, round(share, 4), round(outside, 4), counted[int(at)].are_ranges)
        traits[int(community)].append(trait)
    return traits


def _turns(keys: np.ndarray) -> np.ndarray:
    """How often each key has come before."""
    order, turns = stable_order(keys), np.zeros(len(keys), np.int64)
    turns[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return turns
