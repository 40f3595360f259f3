"""How work on a region says that it must see more of the graph. It is then run again from the start."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.snapshot import Nodes


class NeedsNodes(Exception):
    def __init__(self, nodes: Nodes, community_ids: np.ndarray, upper_ids: list[int]) -> None:
        self.nodes = nodes  # whose links are wanted
        self.community_ids = community_ids  # all of whose members are wanted
        self.upper_ids = upper_ids  # the same, above level 0


class NeedsRecount(Exception):
    """The summaries do not agree with the nodes."""


class NeedsEverything(Exception):
    """The work cannot be done on a region, or not more cheaply."""
