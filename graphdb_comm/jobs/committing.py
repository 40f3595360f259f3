"""Committing a plan, after which the loaded model is the stored one."""

from __future__ import annotations

from graphdb_comm.changes.batch_part import BatchPart
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.model.saving import compacted
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted
from graphdb_comm.store.analysis.plan import Committed, Plan, Stale, TooLarge
from graphdb_comm.store.analysis.receipts import LEAST_KEPT
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.session.lease import Lease

FEW_OWN_NODES = 20  # no reason for a warning, however small the graph


def commit(
    analysis: NamedAnalysis, current: LoadedModel, plan: Plan, lease: Lease, *, release: bool = True
) -> Committed:
    """The plan's delta is of no use afterwards. With `release`, the lease may be over."""
    answer = try_commit(analysis, current, plan, lease, None, release=release)
    assert isinstance(answer, Committed)
    return answer


def try_commit(
    analysis: NamedAnalysis, current: LoadedModel, plan: Plan, lease: Lease, part: BatchPart | None, *, release: bool
) -> Committed | Stale | TooLarge:
    """The same together with a batch's changes to the graph, which the store may turn down."""
    store, model = analysis.store, plan.delta.model
    previous = current.state if current.state.version else None
    checkpoint = compacted(model) if plan.is_whole or not current.is_stored else None
    answer = store.commit(lease, plan, previous, checkpoint=checkpoint, part=part, release=release)
    if not isinstance(answer, Committed):
        return answer
    if part:
        part.batch.note_committed(len(part.changes))
    state, findings = answer.state, answer.findings
    findings.teach(model)
    if (checkpoint and findings) or state.head.is_checkpoint_due:
        checkpoint = compacted(model)
        state = store.checkpoint(lease, state, checkpoint)
    current.state, current.model, current.is_stored, current.is_intact = state, checkpoint or model, True, True
    current.model.commit()
    if checkpoint:
        store.keep_copy(state, checkpoint)
    if lost := len(findings.lost):
        log.warning("Other programs have changed or deleted %s. The next sync sees to that.", counted(lost, "node"))
    _warn_of_own_nodes(analysis, state, *answer.node_counts)
    return answer


def _warn_of_own_nodes(analysis: NamedAnalysis, state: AnalysisState, all_nodes: int, own: int) -> None:
    remedies = [f"--keep-versions {LEAST_KEPT} (keep_versions= in Python)"] * (state.keep_versions > LEAST_KEPT)
    remedies += ["--lean (lean=True), which keeps no summaries or event nodes"] * (not state.lean)
    if remedies and own > max(all_nodes - own, FEW_OWN_NODES) and analysis.database.is_first_time("own", state.name):
        log.warning(
            "graphdb-comm has %s nodes of its own in this database, and your graph has %s. For fewer of %r, "
            "run detect with %s.",
            *(f"{own:,}", f"{all_nodes - own:,}", state.name, " or ".join(remedies)),
        )
