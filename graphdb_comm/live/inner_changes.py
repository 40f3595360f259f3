"""Which communities, of any level, hold a link that has changed."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.ancestry import upper_sums
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import positions_in
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.live.link_changes import LinkChanges


def with_changed_links(change: LinkChanges, cover: Cover, lines: np.ndarray, *, saw_both_ends: bool) -> np.ndarray:
    """Their ids. `lines` has a row for each community of level 0: its id, and then its ancestors'."""
    starts, ends = change.known_links
    counts = cover.counts
    near, links = positions_in(cover.offsets[starts], counts[starts]), np.repeat(ends, counts[starts])
    far = positions_in(cover.offsets[links], counts[links])
    one, other = lines[cover.communities[np.repeat(near, counts[links])]], lines[cover.communities[far]]
    known = one[one == other]
    if not change.unexplained.any():
        return distinct(known)

    ids, numbers = numbered(lines)
    unexplained, stale = (
        upper_sums(cover, numbers, nodes, np.zeros(len(nodes)), len(ids))[0]
        for nodes in (change.unexplained, change.stale)
    )
    # A link inside a community has changed both its ends.
    return np.union1d(known, ids[(unexplained > 0) & (stale > saw_both_ends)])
