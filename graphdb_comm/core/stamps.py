"""What a search by the user's timestamps finds, and how far it has come.

A stamp cannot show a loss, but a count can. A node's *count* is that of its relationships of the selected types,
whatever the filters. The server knows the sum of all counts at once.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.element_ids import ElementIds


class Watermark(NamedTuple):
    """How far the stamps have been read."""

    time: int  # the server's, in milliseconds; a later stamp may be unread
    stamp: Any  # the highest one then
    other_ends: int  # by how much the sum of the counts was above the ends of the links
    has_stamped_nodes: bool = False


class Position(NamedTuple):
    """Where the graph stands."""

    time: int
    stamp: Any
    ends: int  # the sum of the counts
    has_stamped_nodes: bool


class RelationshipCounts(NamedTuple):
    element_ids: ElementIds
    counts: np.ndarray


class Stamped(NamedTuple):
    """What has a stamp past a mark, by element id."""

    pairs: list[tuple[str, str]]  # the selected ends of each relationship; a node alone stands there twice
    counts: RelationshipCounts  # of all their ends
