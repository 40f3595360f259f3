"""Finding what other programs have done, with the work on the server."""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from graphdb_comm.core.kernels import TOLERANCE, start_compiler
from graphdb_comm.core.snapshot import DRIFT, HEAVIEST, Recount, Totals
from graphdb_comm.core.summaries import Summaries
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.driver_errors import DAMAGE_CODES, StatementError
from graphdb_comm.store.paging import Page, PageRange, gapless_pages
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.threads import meanwhile


class Scan(NamedTuple):
    changed: list[str]  # the element ids of the nodes whose links differ from their fingerprint
    totals_agree: bool  # if not, nodes have been deleted, wiped or have left the selection
    bad_weights: int
    at_bad_weight: list[str]  # a node that has one, if any has


def scan(scope: Scope, totals: Totals) -> Scan:
    (quick, guarded), count = _statements(scope), scope.count_nodes()
    terms = {
        "tolerance": DRIFT,
        "heaviest": HEAVIEST,
        "has_levels": scope.levels,
        "most": scope.selection.max_shared or 2**31,
    }

    def read(rows: PageRange) -> Page[Any]:
        try:
            record = scope.connection.read(quick, **terms, **rows._asdict())
        except StatementError as error:
            if error.code not in DAMAGE_CODES or guarded == quick:
                raise
            record = scope.connection.read(guarded, **terms, **rows._asdict())
        progress.advance(min(rows.size, count - rows.skip))
        return Page(record, record["head"], record["tail"])

    with task("Scanning for changes", count) as progress, meanwhile(start_compiler):
        pages = gapless_pages(0 if scope.selection.via else count, read)  # members are summed in one pass
    placed, volume, bad = (sum(page[name] for page in pages) for name in ("placed", "volume", "bad"))
    # Pages that have shifted count some nodes twice or not at all.
    is_exact = all(one["tail"][:1] == other["head"][:1] for one, other in pairwise(pages))
    return Scan(
        list(dict.fromkeys(id for page in pages for id in page["changed"])),
        is_exact and placed == totals.nodes and math.isclose(volume, totals.volume, rel_tol=TOLERANCE),
        bad,
        [page["at_bad"] for page in pages if page["at_bad"]][:1],
    )


def _statements(scope: Scope) -> tuple[str, str]:
    """The second is for a page with a weight that is no number, on which the first fails."""
    if scope.selection.via:
        shared = scope.statement("read/scan_shared")
        return shared, shared
    starts, ends = scope.connection.read(scope.statement("read/all_inside"))
    weight = f"coalesce({scope.holes['r_weight']}, 1.0)"
    text = partial(
        scope.statement,
        "read/scan",
        end_is_inside="true" if ends else f"CASE WHEN {scope.holes['m_has_labels']} THEN true END",
        incoming=scope.statement("parts/incoming_by_degree" if starts else "parts/incoming"),
        n_mix_agrees=scope.statement("parts/mix_agrees"),
    )
    return text(quick_weight=weight), text(quick_weight=f"CASE WHEN {weight} >= 0 THEN {weight} ELSE NaN END")


def recount(scope: Scope) -> tuple[Recount, Summaries, Summaries]:
    """What the nodes hold, and the summaries that differ from it. It reads every node, but no relationship."""
    with task("Counting members"):
        record = scope.connection.read(scope.statement("read/recount"), name=scope.name, tolerance=TOLERANCE)
    nodes, link_ends, volume = record["totals"]
    lower, upper = ([row[1:] for row in record["counted"] if row[0] == is_upper] for is_upper in (False, True))
    counted = [{id: (size, float(its_volume)) for id, size, its_volume, _ in rows} for rows in (lower, upper)]
    return (
        Recount(counted[0], counted[1], nodes, int(link_ends), float(volume)),
        Summaries.of_lower([row[3] for row in lower if row[3]]),
        Summaries.of_upper([row[3] for row in upper if row[3]]),
    )
