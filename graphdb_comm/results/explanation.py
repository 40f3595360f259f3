"""Why a node is where it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from graphdb_comm.results.frames import records
from graphdb_comm.runtime.wording import counted, series

_COMMUNITIES_TOLD = 6
_NEIGHBOURS_TOLD = 5
_SHARED_TOLD = 8


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """A node's ties to the communities around it. Printed, it says so in words.

    `communities` has a row for each community of the node or of a neighbour: community, size, links and weight (from
    the node into it), gain (that weight less what chance would give), member, primary and score. `neighbours` lists
    those with which it shares most neighbours: node, common, weight and community. Under `via`, `shared` lists what it
    shares: shared (the node, in words), others (how many) and with (some of them). `over_max_shared` lists what it
    has that too many share: shared and members.

    Under `embedding`, `communities` also has the vector_links and vector_weight among those, and `neighbours` the kind
    of each: link, vector or both. With links that repel, it has the negative weight, which the gain allows for.

    >>> print(friends.explain("cat"))
    cat has 3 links, with a total weight of 7. It is in community 0.
    Community 0 (3 members, its primary one): 2 links, 86% of its weight, 3.79 more than chance would give.
    Community 1 (3 members, not a member): 1 link, 14% of its weight, 2.5 less than chance would give.
    It shares the most neighbours with ann (1), bob (1).
    """

    node: Any
    degree: int
    strength: float
    communities: pd.DataFrame
    neighbours: pd.DataFrame
    caption: str | None = None
    shared: pd.DataFrame | None = None
    over_max_shared: pd.DataFrame | None = None
    _notes: Sequence[str] = ()

    def summary(self) -> dict[str, Any]:
        """What `graphdb-comm explain --json` prints.

        >>> friends.explain("cat").summary()["degree"]
        3
        """
        tables: dict[str, Any] = {"communities": records(self.communities), "neighbours": records(self.neighbours)}
        tables |= {
            name: records(it) for name in ("shared", "over_max_shared") if (it := getattr(self, name)) is not None
        }
        tables |= {} if self.caption is None else {"caption": self.caption}
        return {"node": self.node, "degree": self.degree, "strength": self.strength, **tables, "text": str(self)}

    def __repr__(self) -> str:
        name = self.caption or self.node
        if not self.degree:
            links = "links that count" if self._notes else "links"
            return "\n".join([f"{name} has no {links}, so it belongs in no community.", *self._notes])
        rows = records(self.communities)
        own = [str(row["community"]) for row in rows if row["member"]]
        place = f"communit{'y' if len(own) == 1 else 'ies'} {', '.join(own)}" if own else "no community until a sync"
        links = counted(self.degree, "link")
        lines = [f"{name} has {links}, with a total weight of {self.strength:g}. It is in {place}.", *self._notes]
        for row in rows[: max(_COMMUNITIES_TOLD, len(own))]:
            role = "its primary one" if row["primary"] else "also a member" if row["member"] else "not a member"
            by_vector = f" ({row['vector_links']:,} by vector)" if "vector_links" in row else ""
            against = f"a negative weight of {row['negative']:g}, " if row.get("negative") else ""
            lines.append(
                f"Community {row['community']} ({row['size']:,} members, {role}): "
                f"{counted(row['links'], 'link')}{by_vector}, {row['weight'] / self.strength:.0%} of its weight, "
                f"{against}{abs(row['gain']):.3g} {'more' if row['gain'] >= 0 else 'less'} than chance would give."
            )
        if untold := len(rows) - len(lines) + len(self._notes) + 1:
            lines.append(f"It has weaker ties to {untold:,} more.")
        if self.shared is not None:
            return "\n".join(lines + _in_words(self.shared))
        closest = [
            f"{row.get('caption') or row['node']} ({row['common']})"
            for row in records(self.neighbours)
            if row["common"]
        ]
        shared = f"the most neighbours with {', '.join(closest[:_NEIGHBOURS_TOLD])}"
        lines.append(f"It shares {shared if closest else 'no neighbour with any of its own'}.")
        return "\n".join(lines)


def _in_words(shared: pd.DataFrame) -> list[str]:
    lines = []
    for row in records(shared.head(_SHARED_TOLD)):
        names = [str(name) for name in row["with"][:_NEIGHBOURS_TOLD]]
        more = [f"{row['others'] - len(names):,} more"] if row["others"] > len(names) else []
        lines.append(f"It shares {row['shared']} with {series(names + more)}.")
    if (untold := shared.attrs.get("count", len(shared)) - len(lines)) > 0:
        lines.append(f"It shares {untold:,} more, each with as many or more.")
    return lines
