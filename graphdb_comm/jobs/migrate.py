"""`migrate`: storing an analysis in the current format, with nothing else changed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graphdb_comm.jobs.catching_up import find_repairs
from graphdb_comm.jobs.loading import Plan, loaded, next_state
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.model.delta import Delta
from graphdb_comm.store.analysis.publishing import View


def bring_up_to_date(analysis: NamedAnalysis) -> None:
    """What has changed since its last job stays unsettled, for the next one to follow and report."""
    with analysis.leased(None) as (previous, lease):
        if previous and lease and previous.lacks_model:
            with loaded(analysis, previous) as current:
                delta = Delta(current.model)
                state = next_state(previous, delta, saw_everything=False)
                state = replace(state, mark=None, detected_at=previous.detected_at)
                view = View(analysis.scope(state), current.model, state, has_read_nodes=True)
                repairs = find_repairs(
                    view, delta, np.flatnonzero(current.model.nodes.now.serial), previous, is_thorough=True
                )
                Plan(view, delta, repairs).commit(analysis, current, lease)
