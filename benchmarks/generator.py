"""Weighted graphs with known overlapping communities, in the manner of the LFR benchmark but vectorised.

The model is Lancichinetti and Fortunato's (2009). Here a node's degree is met on average, not exactly, which
needs no rewiring.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

MEAN_DEGREE = 20
DEGREES = (10, 50)  # expected degrees follow a power law of exponent 2 between these
SIZES = (10, 50)  # community sizes follow one of exponent 1
OVERLAP = 0.1  # the share of nodes that are in two communities
LINKS_OUTSIDE = 0.3
WEIGHT_OUTSIDE = 0.1

_FEWEST_EDGES = 1000


def generate(edges: int, seed: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Exactly `edges` rows of source, target, weight, each pair once; and the truth as rows of node, community."""
    if edges < _FEWEST_EDGES:
        raise ValueError(f"{edges} edges are too few for communities of up to {SIZES[1]}. Ask for {_FEWEST_EDGES}.")
    rng = np.random.default_rng(seed)
    nodes = 2 * edges // MEAN_DEGREE
    degrees = 1 / rng.uniform(1 / DEGREES[1], 1 / DEGREES[0], nodes)
    communities, shares = _memberships(rng, degrees)

    inside = _links_inside(rng, communities, shares, round(edges * (1 - LINKS_OUTSIDE)))
    outside = _links_outside(rng, communities, degrees, edges - len(inside))
    pairs = np.concatenate([inside, outside])
    source, target = np.divmod(pairs, nodes)

    # As in LFR, a node's strength grows as its degree to the power of 1.5.
    weight = (degrees[source] * degrees[target]) ** 0.25 * rng.uniform(0.5, 1.5, edges)
    heavy, light = weight[: len(inside)], weight[len(inside) :]
    light *= WEIGHT_OUTSIDE / (1 - WEIGHT_OUTSIDE) * heavy.sum() / light.sum()

    order = np.argsort(pairs)
    links = pd.DataFrame({"source": source[order], "target": target[order], "weight": weight[order].round(4)})
    linked = np.flatnonzero(np.bincount(np.concatenate([source, target])))
    truth = pd.DataFrame({"node": linked.repeat(2), "community": communities[linked].ravel()})
    return links, truth.drop_duplicates(ignore_index=True)


def _sizes(rng: np.random.Generator, total: int) -> np.ndarray:
    """Community sizes in rising order that add up to `total`."""
    choices = np.arange(SIZES[0], SIZES[1] + 1)
    sizes = rng.choice(choices, total // SIZES[0] + 1, p=(1 / choices) / (1 / choices).sum())
    sizes = sizes[: np.searchsorted(sizes.cumsum(), total) + 1]
    while sizes.sum() > total and sizes.max() > SIZES[0]:
        sizes[rng.choice(np.flatnonzero(sizes > SIZES[0]))] -= 1
    return np.sort(sizes)


def _memberships(rng: np.random.Generator, degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's two communities (the same twice if it has one), and the links it should have in each."""
    nodes = len(degrees)
    overlapping = rng.choice(nodes, round(nodes * OVERLAP), replace=False)
    shares = degrees * (1 - LINKS_OUTSIDE)
    shares[overlapping] /= 2

    # A member with many links needs a large community: each wishes for a size that fits, and seats go by rank.
    needs = np.concatenate([shares, shares[overlapping]]) + 1
    wishes = rng.uniform(np.maximum(needs, SIZES[0]), SIZES[1])
    sizes = _sizes(rng, len(wishes))
    seats = np.empty(len(wishes), np.int64)
    seats[np.argsort(wishes)] = np.arange(len(sizes)).repeat(sizes)[: len(wishes)]

    communities = np.column_stack([seats[:nodes], seats[:nodes]])
    communities[overlapping, 1] = seats[nodes:]
    return communities, shares


def _links_inside(rng: np.random.Generator, communities: np.ndarray, shares: np.ndarray, count: int) -> np.ndarray:
    """Pairs that share a community, each as `low * nodes + high`, drawn by the product of their ends' shares."""
    nodes = len(shares)
    community, members = np.divmod(np.unique(communities * nodes + np.arange(nodes)[:, None]), nodes)
    sizes = np.bincount(community)
    pairs, priorities = [], []
    for size in np.unique(sizes):
        rows = members[sizes[community] == size].reshape(-1, size)  # a row a community, its members in rising order
        low, high = (rows[:, end] for end in np.triu_indices(size, 1))
        chance = shares[low] * shares[high] / shares[rows].sum(axis=1, keepdims=True)
        pairs.append((low * nodes + high).ravel())
        priorities.append((rng.random(chance.shape) / chance).ravel())
    # Two nodes may share both their communities.
    distinct, first = np.unique(np.concatenate(pairs), return_index=True)
    count = min(count, len(distinct))
    # Sorted, because the order of a partition depends on the processor, and the weights are drawn in this order.
    return np.sort(distinct[np.argpartition(np.concatenate(priorities)[first], count - 1)[:count]])


def _links_outside(rng: np.random.Generator, communities: np.ndarray, degrees: np.ndarray, count: int) -> np.ndarray:
    """Pairs that share no community, coded in the same way and drawn by degree."""
    nodes = len(degrees)
    stubs = np.arange(nodes).repeat(degrees.round().astype(np.int64))
    pairs = np.empty(0, np.int64)
    while len(pairs) < count:
        low, high = np.sort(rng.choice(stubs, (2, count - len(pairs) + 100)), axis=0)
        apart = (communities[low][:, :, None] != communities[high][:, None, :]).all(axis=(1, 2))
        pairs = pd.unique(np.concatenate([pairs, (low * nodes + high)[apart]]))
    return pairs[:count]
