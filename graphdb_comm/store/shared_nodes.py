"""`via`: reading what the members share, and making links of it."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.algorithms.projection import incidence_of, project
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Incidence, Links, OddWeights
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.capacity import require_memory
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.captions import describe_nodes
from graphdb_comm.store.decoding import decode_weights
from graphdb_comm.store.links import in_link_pages, joined_links
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.selection import Selection

MOST_STEPS = 50_000_000_000  # the sum of the squares of the shared nodes' member counts: some minutes of work
_CROWD, _CROWD_FACTOR, _CROWD_SHARE = 30, 10, 0.1  # members; times the median; of all the pairs
_CROWDS_NAMED = 3


def read_paths(scope: Scope, element_ids: ElementIds, names: np.ndarray) -> tuple[Links, list[str], OddWeights]:
    """From each member, by its position, to a position among the shared nodes' element ids."""

    def decode(starts: np.ndarray, ends: list[str], values: list[Any]) -> tuple[Any, ...]:
        def path_at(row: int) -> str:
            return f"A relationship on the way from {names[starts[row : row + 1]].tolist()[0]!r} to a shared node"

        return starts, ends, *decode_weights(values, np.ones(len(starts), np.bool_), path_at)

    number: dict[str, int] = {}
    parts, all_odd = [], OddWeights()
    for starts, ends, weights, odd in in_link_pages(scope, "read/shared_neighbours", element_ids, decode):
        parts.append(Links(starts, np.array([number.setdefault(end, len(number)) for end in ends], np.int32), weights))
        all_odd = all_odd.plus(odd)
    return joined_links(parts), list(number), all_odd


def capped_incidence(chosen: Selection, paths: Links, shared_ids: list[str]) -> Incidence:
    incidence = incidence_of(*paths, shared_ids, summed=chosen.weighs_shared)
    return incidence.take(incidence.member_counts[incidence.shared] <= (chosen.max_shared or np.inf))


def projected_links(scope: Scope, incidence: Incidence, count: int) -> Links:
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
        (largest,) = describe_nodes(scope, [incidence.shared_ids[int(sizes.argmax())]])
        raise InputError(f"{error} The most members, {int(sizes.max()):,}, share {largest}.") from None
    with task("Comparing the members", steps) as progress:
        links = project(incidence, count, chosen.similarity, chosen.top_k, progress.advance)
    return links if chosen.weight else links._replace(weights=np.ones(len(links.weights)))


def crowded_nodes(scope: Scope, incidence: Incidence) -> list[tuple[str, int]]:
    """The shared nodes that look like placeholders, each described and with its count of members."""
    sizes = incidence.member_counts
    pairs = sizes * (sizes - 1.0)
    if not pairs.any():
        return []
    is_crowded = (sizes >= max(_CROWD, _CROWD_FACTOR * np.median(sizes[sizes > 0]))) & (
        pairs >= _CROWD_SHARE * pairs.sum()
    )
    crowded = sorted(np.flatnonzero(is_crowded).tolist(), key=lambda at: -sizes[at])[:_CROWDS_NAMED]
    return list(
        zip(describe_nodes(scope, [incidence.shared_ids[at] for at in crowded]), sizes[crowded].tolist(), strict=True)
    )
