"""A result as one HTML file that works offline."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.graph import Graph
from graphdb_comm.files.atomic import replacing
from graphdb_comm.report.content import Content, Limits, NodeTexts
from graphdb_comm.report.level import LevelCover, fitting_level
from graphdb_comm.report.page import render
from graphdb_comm.report.timeline import timeline

__all__ = ["report_page", "write_report"]

MAX_BYTES = 9_500_000


def write_report(path: str | os.PathLike[str], **content: Any) -> None:
    """Write the page of `report_page`. A write that fails leaves the old file whole."""
    page = report_page(**content)
    with replacing(path) as temporary:
        temporary.write_bytes(page)


def report_page(
    *,
    title: str,
    names: np.ndarray,
    graph: Graph,
    levels: Sequence[LevelCover],
    algorithm: str,
    level: int | None = None,
    captions: NodeTexts = None,
    labels: NodeTexts = None,
    history: Callable[[int], pd.DataFrame | None] = lambda _: None,
    descriptions: Sequence[Mapping[int, Sequence[str]]] = (),
    is_noise: bool = False,
) -> bytes:
    """The page as UTF-8.

    The page opens at `level`, or else at one that fits its map. `captions` and `labels` hold a text for each node that
    has one, and `history` gives a level's events, for a live analysis. `descriptions` has for each level, by id, a
    community's title and then its traits.
    """
    content = Content(names, captions, labels, graph, levels, descriptions)
    fixed = {
        "algorithm": algorithm,
        "isNoise": is_noise,
        "opening": fitting_level(content.levels) if level is None else level,
        "timelines": [None if events is None else timeline(events) for events in map(history, range(len(levels)))],
    }
    # How well names compress is known only afterwards, so a page that comes out too large is made again with less.
    limits = Limits()
    while len(page := render(title, fixed | content.within(limits))) > MAX_BYTES and limits.communities:
        limits = limits.scaled(0.85 * MAX_BYTES / len(page))
    return page
