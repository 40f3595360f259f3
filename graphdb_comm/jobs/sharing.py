"""Under `via`: keeping what the members share in the model, and telling of shared nodes that grow too large."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphdb_comm.algorithms.projection import Projection
from graphdb_comm.changes.projection import follow_shares, newly_crowded
from graphdb_comm.core.snapshot import Snapshot
from graphdb_comm.model.model import Model
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import series
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.shared_nodes import largest_described, projection_of

_LISTED, _NAMED = 1_000, 5  # in an update's figures, and in its warning


def take_shares(scope: Scope, model: Model, snapshot: Snapshot, number: np.ndarray) -> tuple[Projection, np.ndarray]:
    """Returns the projection, and the model's nodes whose lists have changed."""
    assert snapshot.incidence
    projection = projection_of(scope, snapshot.incidence, len(number))
    return projection, follow_shares(model, projection, snapshot.crowded, number)


def past_max_shared(scope: Scope, model: Model, snapshot: Snapshot, number: np.ndarray) -> list[dict[str, Any]]:
    """The shared nodes that have grown past it since the model was kept, the largest first."""
    if not (crowded := snapshot.crowded) or not len(crowded.members):
        return []
    found = largest_described(scope, crowded, newly_crowded(model, crowded, number), _LISTED)
    return [{"shared": shared, "members": members} for shared, members in found]


def warn_of_crowds(scope: Scope, crowds: Sequence[dict[str, Any]]) -> None:
    if crowds:
        named = [f"{it['shared']} ({it['members']:,} members)" for it in crowds[:_NAMED]]
        log.warning(
            "%s %s grown past the max_shared of %d, and no longer link%s anyone. "
            "For a higher limit, run detect with --max-shared.",
            series(named + [f"{len(crowds) - _NAMED:,} more"] * (len(crowds) > _NAMED)),
            *(("have", scope.selection.max_shared, "") if crowds[1:] else ("has", scope.selection.max_shared, "s")),
        )
