"""An event with the nodes that it is about."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import Any


@dataclass(frozen=True)
class Change:
    """One event, as `Analysis.watch` yields it.

    `joined` and `left` list the keys of the nodes that `gained` and `lost` count, but for any that `forget` has erased.
    `other` is a split's parent or a merge's heir. `tenant` is None in an analysis without tenants.

    >>> _ = friends.apply([("ann", "gus")])
    >>> change = next(friends.watch(since=1))
    >>> change.kind, change.community, change.joined
    ('grew', 0, ['gus'])
    """

    version: int
    at: datetime
    level: int
    kind: str
    community: int
    other: int | None
    size: int
    gained: int
    lost: int
    joined: list[Any]
    left: list[Any]
    tenant: Any

    def summary(self) -> dict[str, Any]:
        """The fields as a dict, with the time as ISO text.

        >>> _ = friends.apply([("ann", "gus")])
        >>> next(friends.watch(since=1)).summary()["joined"]
        ['gus']
        """
        return vars(self) | {"at": self.at.isoformat()}
