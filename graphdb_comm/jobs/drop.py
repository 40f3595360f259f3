"""`drop`."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.model.model import Model
from graphdb_comm.runtime import local_files
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.analysis import dropping, pages


def drop(analysis: NamedAnalysis, wait: Wait) -> int:
    with analysis.leased(wait) as (state, lease):
        for path in erase_local_copies(analysis):
            log.warning("Another process is using %s, a copy of the model. Delete it when that has ended.", path)
        if not state or not lease:
            return 0
        scope, model = analysis.scope(state), Model()
        with suppress(pages.Damaged):  # the nodes then show by their values which are the analysis's
            model = pages.load_model(scope, state.head, with_graph=False) if state.head.token else model
        return dropping.drop(scope, lease, state, model)


def erase_local_copies(analysis: NamedAnalysis) -> list[Path]:
    """Of the model and the vectors, in this process and on this machine. Returns the files that are in use."""
    analysis.database.models.pop(analysis.name, None)
    analysis.database.forget_vectors(analysis.name)
    paths = analysis.model_file, analysis.database.connection.local_file("vectors", analysis.name)
    return [each for path in paths for each in local_files.erase_copy(path)]
