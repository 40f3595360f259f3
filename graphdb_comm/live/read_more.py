"""How work on a region says that it must see more of the graph. It then starts again, from the played changes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graphdb_comm.core.snapshot import Nodes


class NeedsNodes(Exception):
    def __init__(
        self, nodes: Nodes, is_insisted: np.ndarray, community_ids: Sequence[int] = (), upper_ids: Sequence[int] = ()
    ) -> None:
        self.nodes, self.is_insisted = nodes, is_insisted  # whose links are wanted; a hub's only if insisted on
        self.community_ids = community_ids  # all of whose members are wanted
        self.upper_ids = upper_ids  # the same, above level 0


class NeedsPairs(Exception):
    """The relationships between resting hubs, of which no loaded node shows anything."""

    def __init__(self, pairs: Sequence[tuple[str, str]]) -> None:
        self.pairs = pairs  # of element ids


class NeedsEnds(Exception):
    """The far ends of the relationships that start at some nodes and have a new weight, which a scan does not name."""

    def __init__(self, starts: Sequence[str]) -> None:
        self.starts = starts  # element ids


class NeedsRecount(Exception):
    """The summaries do not agree with the nodes."""


class NeedsEverything(Exception):
    """The work cannot be done on a region, or not more cheaply."""
