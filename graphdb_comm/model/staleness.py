"""Comparing a partition's levels with fresh ones.

Choosing parents keeps each level fit for its own resolution. But which resolutions give a level depends on the graph,
and no child's choice undoes a parent that has swallowed the rest. So the levels are checked each time that a share of
the volume has changed, which spreads the cost of reading the partition over those changes.

The *anchor* is the level of resolution 1, or else the last one below it. Fresh levels are built around it while it is
as good as a new one. So it stays, and the finer and the coarser levels can each be replaced alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.leiden import leiden, repelling
from graphdb_comm.algorithms.levels import MOST_LEVELS, build_levels
from graphdb_comm.algorithms.levels.likeness import is_as_good
from graphdb_comm.algorithms.partitions import Found
from graphdb_comm.core.ancestry import levels_of
from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.model.model import Model
from graphdb_comm.model.whole_runs import negative_among
from graphdb_comm.model.window import Window

REBUILD_FACTOR = 2  # by which the volume has risen or fallen when all levels are built again
CHECK_SHARE = 1 / 32  # of the volume, that changes between two checks of the anchor and the levels above it
THOROUGH_SHARE = 1 / 8  # the same for those below it, which have far more ids to lose
WORTH_MENDING = 0.003  # the modularity for which a thorough check moves the anchor's children


class Due(NamedTuple):
    rebuild: bool
    check: bool
    thorough_check: bool


class _Level(NamedTuple):
    resolution: float
    labels: np.ndarray  # from 0 without gaps, for each node or each community of level 0


def count_churn(model: Model, weight: float) -> Due:
    """Add this to the partition's churn, and say what that makes due."""
    focus = model.focus
    before, built_at = focus.total("levels_churn"), focus.total("levels_volume")
    focus.add("levels_churn", weight)
    lower, higher = sorted((focus.volume, built_at))
    if higher * (1 + TOLERANCE) >= REBUILD_FACTOR * lower:
        return Due(True, False, False)
    shares = np.array([before, before + weight]) * (1 + TOLERANCE) / built_at
    return Due(False, *(bool(np.ptp(shares // step)) for step in (CHECK_SHARE, THOROUGH_SHARE)))


def fresh_levels(model: Model, window: Window) -> Levels:
    """Over the communities of a window on the whole partition."""
    return build_levels(window.graph, window.cover, repelling(negative_among(model, window.nodes)))


def better_levels(model: Model, window: Window, *, finer_too: bool) -> Levels | None:
    """What is to replace the partition's upper levels, if they are not as good as fresh ones."""
    numbers = np.arange(len(window.communities))
    kept = _levels(model.focus.resolutions, model.lines(window.communities).T[1:])
    against, primary = repelling(negative_among(model, window.nodes)), window.cover.primary()
    between = contracted(window.graph, primary, len(numbers))
    anchor = next((it.labels for it in kept if it.resolution == 1), None)
    if anchor is not None and finer_too:  # a few children in the wrong place would make for further levels beside it
        mended = leiden(between, 1 / between.volume, against and contracted(against, primary, len(numbers)), anchor)
        anchor = anchor if is_as_good(between, anchor, mended, 1.0, WORTH_MENDING) else mended
    built = build_levels(window.graph, window.cover, against, kept=anchor)
    fresh = _levels(built.resolutions, [built.ancestors(numbers, level + 1) for level in range(built.top)])
    (kept_fine, kept_coarse), (fresh_fine, fresh_coarse) = _at_anchor(kept), _at_anchor(fresh)
    anchors = [fine[-1].labels if fine else numbers for fine in (kept_fine, fresh_fine)]
    if not _are_equal(*anchors):
        return None if _are_as_good(between, kept, fresh) else built
    if finer_too and not _are_as_good(between, kept_fine, fresh_fine):
        return built
    if _are_as_good(between, kept_coarse, fresh_coarse):
        return None
    joined = [*kept_fine, *fresh_coarse][: MOST_LEVELS - 1]
    if not joined:
        return Levels()
    resolutions, labels = zip(*joined, strict=True)
    return levels_of(np.column_stack(labels))._replace(resolutions=resolutions)


def is_as_good_as_run(model: Model, nodes: np.ndarray, graph: Graph, found: Found, *, at_all_levels: bool) -> bool:
    """Of the partition beside a full run on these nodes, at level 0 or at all."""
    primary, built, lowest = found.cover.primary(), found.levels, found.levels.start_resolution or 1.0
    kept = _levels((lowest, *model.focus.resolutions), model.lines(model.primary(nodes)).T)
    fresh = _levels((lowest, *built.resolutions), [built.ancestors(primary, level) for level in range(built.top + 1)])
    return _are_as_good(graph, kept, fresh) if at_all_levels else _are_as_good(graph, kept[:1], fresh[:1])


def _levels(resolutions: Sequence[float], columns: Sequence[np.ndarray] | np.ndarray) -> list[_Level]:
    """The model has further columns where another tenant has more levels."""
    return [_Level(resolution, numbered(column)[1]) for resolution, column in zip(resolutions, columns, strict=False)]


def _at_anchor(levels: list[_Level]) -> tuple[list[_Level], list[_Level]]:
    """Those up to it, and those above it."""
    return [it for it in levels if it.resolution >= 1], [it for it in levels if it.resolution < 1]


def _are_equal(one: np.ndarray, other: np.ndarray) -> bool:
    return bool(len(distinct(one * len(one) + other)) == one.max() + 1 == other.max() + 1)


def _are_as_good(graph: Graph, kept: list[_Level], fresh: list[_Level]) -> bool:
    return len(kept) == len(fresh) and all(
        is_as_good(graph, own.labels, other.labels, other.resolution) for own, other in zip(kept, fresh, strict=True)
    )
