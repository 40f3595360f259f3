"""`embedding`: reading the nodes' vectors, or only a fingerprint of each.

A fingerprint is made of the vector's cosine with a fixed probe, which the server works out, and of its first number.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from functools import cache

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.vectors import VectorPage
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.statements import statement
from graphdb_comm.store.session.threads import in_parallel

_FINGERPRINTS_AT_ONCE, _FIRST_PAGE, _NUMBERS_AT_ONCE = 2_000, 50, 200_000
_PROBE_WIDTH = 4_096  # the most that Neo4j's own vectors have


@cache
def _probe() -> list[float]:
    """From a hash, so that it has no pattern for two vectors to share, and is the same with every NumPy."""
    return (np.frombuffer(hashlib.shake_128(b"probe").digest(4 * _PROBE_WIDTH), "<i4") / 2**31).tolist()


def read_vectors(
    scope: Scope, element_ids: ElementIds, names: np.ndarray, *, with_values: bool
) -> Iterator[VectorPage]:
    prefix = "CYPHER 25\n" if scope.connection.has_cypher_25 else ""  # only that knows the vector type
    text = prefix + scope.statement("read/vectors", is_vector=statement("parts/is_vector"))

    def read(part: slice, is_careful: bool = False) -> VectorPage:
        page = {"ids": element_ids[part].tolist(), "names": names[part].tolist(), "probe": _probe()}
        try:
            places, widths, cosines, firsts, values = scope.connection.read(
                text, page=page, is_careful=is_careful, with_values=with_values
            )
        except StatementError:
            if is_careful:
                raise
            return read(part, True)
        fingerprints = 2 + np.array(cosines) + np.nan_to_num(np.tanh(firsts)) / 2
        fingerprints[np.array(widths) > _PROBE_WIDTH] = np.inf
        return VectorPage(part.start + np.array(places, np.int64), np.array(widths, np.int32), fingerprints, values)

    with task("Reading the vectors" if with_values else "Checking the vectors", len(element_ids)) as progress:
        start, size = 0, _FINGERPRINTS_AT_ONCE
        if with_values:  # the first page shows how wide they are
            yield (first := read(slice(0, start := _FIRST_PAGE)))
            size = max(_NUMBERS_AT_ONCE // int(first.widths.max(initial=0) or _PROBE_WIDTH // 8), 1)
        for page in in_parallel(read, (slice(at, at + size) for at in range(start, len(element_ids), size))):
            progress.advance(len(page.places))
            yield page
