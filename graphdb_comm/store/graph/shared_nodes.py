"""`via`: reading what the members share, and making links of it."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.projection import Projection, incidence_of
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.snapshot import Incidence, Links, Nodes, OddWeights
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.capacity import require_memory
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.graph.captions import describe_nodes
from graphdb_comm.store.graph.decoding import decode_weights
from graphdb_comm.store.graph.links import in_link_pages
from graphdb_comm.store.graph.scope import Scope

MOST_STEPS = 50_000_000_000  # the sum of the squares of the shared nodes' member counts: some minutes of work
_CROWD, _CROWD_FACTOR, _CROWD_SHARE = 30, 10, 0.1  # members; times the median; of all the pairs
_CROWDS_NAMED = 3


def read_incidence(scope: Scope, nodes: Nodes) -> tuple[Incidence, OddWeights]:
    """What each of the nodes shares."""
    order, chosen = nodes.element_ids.storage_order(), scope.selection

    def decode(starts: np.ndarray, ends: ElementIds, values: list[Any]) -> tuple[Any, ...]:
        def path_at(row: int) -> str:
            return f"A relationship on the way from {nodes.names[order[starts[[row]]]].tolist()[0]!r} to a shared node"

        weights, odd = decode_weights(values, np.ones(len(starts), np.bool_), path_at, signed=bool(chosen.negative))
        return order[starts], ends.packed(), weights, odd

    nothing = order[:0], ElementIds.plain([]), np.zeros(0), OddWeights()
    pages = in_link_pages(scope, "read/shared_neighbours", nodes.element_ids[order], decode)
    members, ends, weights, odd = zip(nothing, *pages, strict=True)
    ids = ElementIds.joined(ends)
    shared, values = pd.factorize(ids.values)
    paths = Links(np.concatenate(members), shared, np.concatenate(weights))
    return incidence_of(paths, ElementIds(values, ids.prefix), summed=chosen.weighs_shared), reduce(
        OddWeights.plus, odd
    )


def by_tenant(incidence: Incidence, tenants: np.ndarray) -> Incidence:
    """A shared node counts as another in each tenant."""
    count = int(tenants.max(initial=0)) + 1
    pairs, shared = numbered(incidence.shared.astype(np.int64) * count + tenants[incidence.members])
    return incidence._replace(shared=shared.astype(np.int32), shared_ids=incidence.shared_ids[pairs // count])


def projection_of(scope: Scope, incidence: Incidence, count: int) -> Projection:
    """One that cannot fit is refused before it is built."""
    chosen, sizes = scope.selection, incidence.member_counts.astype(np.float64)
    steps, pairs = int(sizes @ sizes), min(int(sizes @ (sizes - 1)), count * (count - 1)) // 2
    try:
        if steps > MOST_STEPS:
            raise InputError(
                f"Comparing the members takes {steps:,} steps, and the limit is {MOST_STEPS:,}. Give a --max-shared."
            )
        way_out = "Give a --max-shared" + (" or a lower --top-k" if chosen.top_k else " or a --top-k")
        require_memory(count, min(pairs, count * (chosen.top_k or pairs)), way_out)
    except InputError as error:
        (largest,) = describe_nodes(scope, incidence.shared_ids[[int(sizes.argmax())]].tolist())
        raise InputError(f"{error} The most members, {int(sizes.max()):,}, share {largest}.") from None
    return Projection(incidence, count, chosen.similarity, chosen.top_k)


def projected_links(scope: Scope, projection: Projection) -> Links:
    with task("Comparing the members", float(np.square(projection.incidence.member_counts).sum())) as progress:
        links = projection.links(progress.advance)
    return links if scope.selection.weight else links._replace(weights=np.ones(len(links.weights)))


def crowded_nodes(scope: Scope, incidence: Incidence) -> list[tuple[str, int]]:
    """The shared nodes that look like placeholders, each described and with its count of members."""
    sizes = incidence.member_counts
    pairs = sizes * (sizes - 1.0)
    if not pairs.any():
        return []
    is_crowded = (sizes >= max(_CROWD, _CROWD_FACTOR * np.median(sizes[sizes > 0]))) & (
        pairs >= _CROWD_SHARE * pairs.sum()
    )
    return largest_described(scope, incidence, np.flatnonzero(is_crowded), _CROWDS_NAMED)


def largest_described(scope: Scope, incidence: Incidence, shared: np.ndarray, most: int) -> list[tuple[str, int]]:
    """Of these shared nodes those with most members, each in words and with that count."""
    sizes = incidence.member_counts
    shared = shared[np.argsort(-sizes[shared], kind="stable")[:most]]
    return list(zip(describe_nodes(scope, incidence.shared_ids[shared].tolist()), sizes[shared].tolist(), strict=True))
