"""Finding what other programs have done, with the work on the server."""

from __future__ import annotations

import math
from typing import NamedTuple

from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.core.snapshot import DRIFT, Recount, Summary, Totals
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.decoding import decode_summaries
from graphdb_comm.store.nodes import node_pages
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.threads import in_parallel


class Scan(NamedTuple):
    changed: list[str]  # the element ids of the nodes whose links differ from their fingerprint
    totals_agree: bool  # if not, nodes have been deleted or have left the selection


def scan(scope: Scope, totals: Totals) -> Scan:
    text, pages = scope.statement("read/scan"), node_pages(scope.count_nodes())
    changed, placed, volume = [], 0, 0.0
    with task("Scanning for changes", len(pages)) as progress:
        for record in in_parallel(lambda page: scope.connection.read(text, tolerance=DRIFT, **page), pages):
            changed += record["changed"]
            placed += record["placed"]
            volume += record["volume"]
            progress.advance()
    return Scan(changed, placed == totals.nodes and math.isclose(volume, totals.volume, rel_tol=TOLERANCE))


def recount(scope: Scope) -> tuple[Recount, dict[int, Summary]]:
    """What the nodes hold, and the summaries that differ from it. It reads every node, but no relationship."""
    with task("Counting members"):
        record = scope.connection.read(scope.statement("read/recount"), name=scope.name, tolerance=TOLERANCE)
    nodes, link_ends, volume = record["totals"]
    counted = {id: (size, float(its_volume)) for id, size, its_volume in record["counted"]}
    return Recount(counted, nodes, int(link_ends), float(volume)), decode_summaries(record["summaries"])
