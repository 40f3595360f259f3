"""The warning that the package's nodes outnumber the user's."""

from __future__ import annotations

from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.analysis.receipts import LEAST_KEPT
from graphdb_comm.store.analysis.state import AnalysisState

FEW_OWN_NODES = 20  # no reason for a warning, however small the graph


def warn_of_own_nodes(analysis: NamedAnalysis, all_nodes: int, own: int) -> None:
    """It names the analysis that has the most, which need not be this one."""
    is_first_time = analysis.database.is_first_time
    if own <= max(all_nodes - own, FEW_OWN_NODES) or not is_first_time("counting own nodes", analysis.name):
        return

    def count(state: AnalysisState) -> int:
        scope = analysis.scope(state)
        return int(scope.connection.read(scope.statement("stored/status"), name=state.name)["nodes"])

    held, holder = max(((count(state), state) for state in analysis.store.read_states()), key=lambda pair: pair[0])
    remedies = []
    if holder.keep_versions > LEAST_KEPT:
        remedies.append(f"--keep-versions {LEAST_KEPT} (keep_versions= in Python)")
    if "summaries" in holder.published:
        remedies.append("--lean (lean=True), which keeps no summaries or event nodes")
    if remedies and is_first_time("own nodes", holder.name):
        log.warning(
            "graphdb-comm has %s nodes of its own in this database, and your graph has %s. The analysis %r holds %s. "
            "For fewer, run detect with that --name and %s.",
            *(f"{own:,}", f"{all_nodes - own:,}", holder.name, f"{held:,}", " or ".join(remedies)),
        )
