"""The history: for each version that is kept, a page of what it replaced."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.placements import Placements, Superseded
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.analysis import pages
from graphdb_comm.store.analysis.packing import pack
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope


def version_pages(replaced: Superseded, state: AnalysisState) -> list[pages.Row]:
    return history_pages(replaced, state.version, state.milliseconds)


def history_pages(replaced: Superseded, version: int, at: int) -> list[pages.Row]:
    """`at` is the version's time in milliseconds."""
    placements, links = replaced
    arrays = placements._asdict() | {"lines": placements.lines.ravel(), "width": np.array(placements.lines.shape[1:])}
    data = pack(arrays | (links._asdict() if links else {}))
    return [page | {"at": at} for page in pages.cut(data, pages.HISTORY, version, "")]


def read_times(scope: Scope, state: AnalysisState) -> dict[int, int]:
    """Of the versions that have a page, in milliseconds."""
    terms = {"name": scope.name, "part": pages.HISTORY, "last": state.version}
    return dict(scope.connection.read(scope.statement("pages/versions"), **terms)["versions"])


def read_versions(scope: Scope, state: AnalysisState, since: int) -> dict[int, Superseded]:
    """Those after `since` whose pages are whole, in order."""
    by_version, found = defaultdict(list), {}
    for page in pages.read_pages(scope, [pages.HISTORY], max(since, state.totals.history_from) + 1):
        by_version[page["serial"]].append(page)
    for version in sorted(version for version in by_version if version <= state.version):
        try:
            arrays = pages.joined(by_version[version])
        except pages.Damaged:
            log.warning("The page with the history of version %s of %r is damaged.", version, scope.name)
            continue
        arrays["lines"] = arrays["lines"].reshape(-1, *arrays["width"])
        links = Links._make(map(arrays.__getitem__, Links._fields)) if "weights" in arrays else None
        found[version] = Superseded(Placements._make(map(arrays.__getitem__, Placements._fields)), links)
    return found
