"""The nodes' labels, in as many groups as the page has shapes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.report.texts import texts

SHAPES = 7  # in assets/shapes.js


class LabelGroups(NamedTuple):
    """The commonest label first. Where the shapes run out, one more group holds all the rest."""

    names: list[str]  # "" for the nodes with no label
    of_node: np.ndarray
    total: int

    def legend(self) -> dict[str, Any]:
        return {"names": texts(np.array(self.names, object)), "counts": np.bincount(self.of_node).tolist()}


def label_groups(labels: Sequence[str | None] | None) -> LabelGroups | None:
    """None where there is nothing to tell apart."""
    own = [] if labels is None else [label or "" for label in labels]
    names = [name for name, _ in Counter(own).most_common()]
    if len(names) < 2:
        return None
    named = names if len(names) <= SHAPES else names[: SHAPES - 1]
    group_of = {name: group for group, name in enumerate(named)}
    return LabelGroups(named, np.array([group_of.get(label, len(named)) for label in own]), min(len(names), SHAPES))
