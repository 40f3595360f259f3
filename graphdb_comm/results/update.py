"""What an update gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from graphdb_comm.results.frames import event_frame, records, with_objects


@dataclass(frozen=True, eq=False)
class Update:
    """What `apply` or `sync` did, or in a dry run would do.

    >>> update = friends.apply([("ann", "gus", 2.0)])
    >>> update.links_changed, update.nodes_moved, update.version
    (1, 1, 2)
    """

    _moved: list[tuple[Any, list[int], list[int]]] = field(repr=False)
    _events: Sequence[Sequence[Any]] = field(repr=False)
    nodes_moved: int
    nodes_written: int
    nodes_read: int  # those whose links came to the client
    links_changed: int
    version: int
    dry_run: bool
    seconds: dict[str, float]
    already_applied: int = 0  # changes that an earlier run with the same batch id had put in
    over_max_shared: Sequence[dict[str, Any]] = ()  # shared nodes that have just grown past it: shared, members
    _captions: list[str | None] | None = field(default=None, repr=False)

    @cached_property
    def moved(self) -> pd.DataFrame:
        """A row for each node whose communities changed: node, and before and after as ids, the primary one first.

        >>> friends.apply([("ann", "gus", 2.0)]).moved
          node before after
        0  gus     []   [0]
        """
        frame = pd.DataFrame(self._moved, columns=["node", "before", "after"])
        return with_objects(frame, "caption", self._captions)

    @cached_property
    def events(self) -> pd.DataFrame:
        """What happened to the communities, with the columns of `Analysis.events`.

        >>> friends.apply([("ann", "gus", 2.0)]).events[["kind", "community", "gained"]]
           kind  community  gained
        0  grew          0       1
        """
        return event_frame(self._events)

    def summary(self) -> dict[str, Any]:
        """The figures that `graphdb-comm apply --json` prints.

        >>> friends.sync().summary()["nodes_written"]
        0
        """
        figures = (
            "nodes_moved",
            "nodes_written",
            "nodes_read",
            "links_changed",
            "already_applied",
            "version",
            "dry_run",
            "seconds",
        )
        return {name: getattr(self, name) for name in figures} | {
            "events": records(self.events),
            "over_max_shared": list(self.over_max_shared),
        }
