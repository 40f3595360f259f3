"""A result as one HTML file that works offline."""

from __future__ import annotations

import os
from collections.abc import Sequence

import numpy as np
import pandas as pd

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.files.atomic import replacing
from graphdb_comm.report.content import Content, Limits
from graphdb_comm.report.page import render
from graphdb_comm.report.timeline import timeline

__all__ = ["write_report"]

MAX_BYTES = 9_500_000


def write_report(
    path: str | os.PathLike[str],
    *,
    title: str,
    names: np.ndarray,
    graph: Graph,
    cover: Cover,
    ids: np.ndarray,
    algorithm: str,
    captions: Sequence[str | None] | None = None,
    events: pd.DataFrame | None = None,
) -> None:
    """Write the page. A write that fails leaves the old file whole.

    `ids` holds the id to show for each community number of the cover, `captions` a display name for each node that
    has one, and `events` the history of a live analysis.
    """
    content = Content(names, captions, graph, cover, ids)
    fixed = {"algorithm": algorithm, "timeline": None if events is None else timeline(events)}
    # How well names compress is known only afterwards, so a page that comes out too large is made again with less.
    limits = Limits()
    while len(page := render(title, fixed | content.within(limits))) > MAX_BYTES and limits.communities:
        limits = limits.scaled(0.85 * MAX_BYTES / len(page))
    with replacing(path) as temporary:
        temporary.write_bytes(page)
