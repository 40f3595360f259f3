"""`migrate`: storing an analysis in the current format, with nothing else changed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graphdb_comm.jobs.committing import commit
from graphdb_comm.jobs.loading import loaded, next_state
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.repairs import find_repairs
from graphdb_comm.model.delta import Delta
from graphdb_comm.store.analysis.plan import Plan


def bring_up_to_date(analysis: NamedAnalysis) -> None:
    """What has changed since its last job stays unsettled, for the next one to follow and report."""
    with analysis.leased(None) as (previous, lease):
        if previous and lease and previous.lacks_model:
            with loaded(analysis, previous) as current:
                delta = Delta(current.model)
                state = next_state(previous, delta, saw_everything=False)
                state = replace(state, mark=None, detected_at=previous.detected_at)
                keyless = np.flatnonzero(current.model.nodes.now.serial)
                repairs = find_repairs(analysis.store, state, delta, keyless, previous, is_thorough=True)
                commit(analysis, current, Plan(state, delta, repairs, has_read_nodes=True), lease)
