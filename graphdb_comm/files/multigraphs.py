"""The edges of a networkx multigraph, whose third item is a key that would pass for a weight."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable
from typing import Any

from graphdb_comm.errors import InputError

_FEWEST_PAIRS = 3  # among fewer, a weight of 0 and then one of 1 may be just that


def without_keys(links: Iterable[Any]) -> list[Any]:
    # A caller who holds a view has imported its library.
    views = sys.modules.get("networkx.classes.reportviews")
    has_keys = views is not None and (
        isinstance(links, views.OutMultiEdgeView) or (isinstance(links, views.OutMultiEdgeDataView) and links.keys)
    )
    return [(*link[:2], *link[3:]) for link in links] if has_keys else list(links)


def refuse_listed_keys(name: str, links: list[Any], otherwise: str) -> None:
    """In `list(G.edges)` only the counting shows the keys: every pair starts at 0, and goes on with 1 and 2."""
    seen: Counter[Any] = Counter()
    for link in links:
        if type(link) is not tuple or len(link) != 3 or type(link[2]) is not int:
            return
        try:
            if link[2] != seen[link[:2]]:
                return
        except TypeError:  # ends that cannot be ids, which the reader reports
            return
        seen[link[:2]] += 1
    if len(links) > len(seen) >= _FEWEST_PAIRS:
        raise InputError(
            f"{name} count each pair's links from 0, as the keys of a networkx multigraph do. "
            f"Pass G.edges() or G.edges(data='weight'). If they are weights, {otherwise}."
        )
