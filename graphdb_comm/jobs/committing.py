"""Committing a plan, after which the loaded model is the stored one."""

from __future__ import annotations

from graphdb_comm.changes.batch_part import BatchPart
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.jobs.own_nodes import warn_of_own_nodes
from graphdb_comm.model.saving import compacted
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted
from graphdb_comm.store.analysis.plan import Committed, Plan, Stale, TooLarge
from graphdb_comm.store.session.lease import Lease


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
    warn_of_own_nodes(analysis, *answer.node_counts)
    return answer
