"""`apply`: a batch of changes goes into the graph once, with the communities that follow from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from graphdb_comm.core.changes import Change, named_nodes
from graphdb_comm.core.snapshot import HEAVIEST
from graphdb_comm.errors import Error, InputError
from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.jobs.new_names import new_names
from graphdb_comm.jobs.next_state import state_after
from graphdb_comm.jobs.node_names import keys_by_caption, looks_like_a_key
from graphdb_comm.jobs.outcome import update_of
from graphdb_comm.jobs.update_planner import UpdatePlanner
from graphdb_comm.live.edits import Edited, edit
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.runtime.wording import counted
from graphdb_comm.store import writing
from graphdb_comm.store.change_writer import ChangeWriter, NewNames, StalePlan
from graphdb_comm.store.indexes import existing_indexes, index_statement
from graphdb_comm.store.keys import as_stored, check_key, check_new_key
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.receipts import Batch, changes_done, new_batch
from graphdb_comm.store.region import Region, RegionUnfit
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.state import AnalysisState
from graphdb_comm.store.whole import read_whole
from graphdb_comm.store.writing import Writer

# After these, the changes go in whatever other clients do to their links, and the next sync sees to the rest.
STRICT_ATTEMPTS = 3


def apply(
    analysis: NamedAnalysis,
    given: Sequence[Change],
    *,
    batch_id: Any = None,
    label: str | None = None,
    relationship: str | None = None,
    dry_run: bool,
    wait: Wait,
) -> Update:
    clock, batch = Stopwatch(), new_batch(given, batch_id)
    with _telling_what_went_in(batch), analysis.held(wait, writing=not dry_run) as (stored, lease):
        previous = analysis.as_selected(stored)
        scope = analysis.scope(previous)
        batch.changes = _checked(previous, given)
        skipped = batch.done = changes_done(scope, batch) if batch.is_named else 0
        if skipped:
            log.info("%s of the batch %r went in before, and will not again.", _share(batch), batch.id)
        new = new_names(scope, label, relationship)
        if scope.captions:
            batch.changes = _by_key(scope, batch.changes)
        if lease and (scope.selection.is_filtered or scope.selection.weights):
            done = _links_first(scope, lease, previous, batch, new, clock)
        else:
            done = _together(analysis, lease, previous, batch, new, clock)
    return replace(done, already_applied=skipped)


def _together(
    analysis: NamedAnalysis, lease: Lease | None, previous: AnalysisState, batch: Batch, new: NewNames, clock: Stopwatch
) -> Update:
    """Plan the communities for the graph as it will be, and write both."""
    scope, changes = analysis.scope(previous), batch.changes[batch.done :]
    for attempt in range(STRICT_ATTEMPTS + 1):
        planner = UpdatePlanner(scope, previous, changes, None, clock)
        plan = planner.plan()
        _check_what_is_new(scope, planner.edited, new)
        state, written, writer = state_after(previous, planner, plan), 0, None
        if not lease:
            break
        if changes and (plan.edits.pair_count or len(plan.new_nodes) or batch.is_named or _has_sums(changes)):
            state, strict = replace(state, batches=state.batches + 1), attempt < STRICT_ATTEMPTS
            writer = ChangeWriter(scope, lease, batch, planner.edited, new, state.batches, strict=strict)
        with suppress(StalePlan), clock.stage("write"):
            written = Writer(scope, lease, plan, state, writer).write(previous)
            break
    if planner.looked_among_unplaced:
        _advise_index(analysis, previous)
    _warn_of_spread(planner.edited, writer.spread if writer else plan.edits.ends[plan.edits.is_spread].tolist())
    return update_of(scope, planner, plan, previous, state, written, not lease, clock)


def _links_first(
    scope: Scope, lease: Lease, previous: AnalysisState, batch: Batch, new: NewNames, clock: Stopwatch
) -> Update:
    """Only the server can tell what a filter or a type's weight makes of a change, so the communities follow it."""
    changes, chosen = batch.changes[batch.done :], replace(scope.selection, where=None)
    if chosen.weights:
        chosen = replace(chosen.weighed_as(new.type()), types=(new.type(),))
    with clock.stage("read"):
        region = Region(replace(scope, selection=chosen))
        try:
            region.load_named(named_nodes(changes))
            snapshot = region.snapshot()
        except RegionUnfit:
            snapshot = read_whole(region.scope)
    edited, state = edit(snapshot, changes, previous.totals.key_kind), replace(previous, batches=previous.batches + 1)
    _check_what_is_new(scope, edited, new)
    writer = ChangeWriter(scope, lease, batch, edited, new, state.batches, strict=False)
    with clock.stage("write"):
        writer.write_all(writing.ONE_TRANSACTION_ROWS, {"batches": state.batches})
    _warn_of_spread(edited, writer.spread)
    planner = UpdatePlanner(scope, state, [], None, clock, sorted(writer.touched))
    plan = planner.plan()
    if writer.touched and not plan.rows and scope.selection.is_filtered:
        log.warning(
            "The changes are in the graph, but %r selects none of them: %s.", scope.name, scope.selection.describe()
        )
    after = state_after(state, planner, plan)
    with clock.stage("write"):
        written = Writer(scope, lease, plan, after).write(state)
    return replace(update_of(scope, planner, plan, state, after, written, False, clock), links_changed=writer.changed)


def _by_key(scope: Scope, changes: Sequence[Change]) -> Sequence[Change]:
    """A name in words may be a caption, where the keys are numbers or codes."""
    key_of = keys_by_caption(scope, [name for name in named_nodes(changes) if not looks_like_a_key(scope, name)])
    return [
        it._replace(source=key_of.get(it.source, it.source), target=key_of.get(it.target, it.target)) for it in changes
    ]


def _has_sums(changes: Sequence[Change]) -> bool:
    """The plan works in floats, and may not see a small addition to a large integer."""
    return any(change.op == "add" and change.weight for change in changes)


def _checked(state: AnalysisState, changes: Sequence[Change]) -> list[Change]:
    if changes and state.selection.is_projection:
        raise InputError(
            f"The links of {state.name!r} come from a query or from via, so apply has no relationship to change. "
            "Change the graph itself, and then run sync."
        )
    for change in changes:
        if change.weight > HEAVIEST:
            raise InputError(f"The weight at {change.where} is over the limit of {HEAVIEST:g}. Scale it down.")
    if not state.selection.weight and any(change.weight not in (0, 1) for change in changes):
        log.warning("The analysis %r is unweighted, so the weights of these changes are not stored.", state.name)
    kind = state.totals.key_kind
    checked = [
        Change(op, as_stored(one, kind), as_stored(two, kind), weight, at) for op, one, two, weight, at in changes
    ]
    for name in named_nodes(checked):
        check_key(name)
    return checked


def _check_what_is_new(scope: Scope, edited: Edited, new: NewNames) -> None:
    chosen, nodes = scope.selection, edited.snapshot.nodes
    for key in nodes.names[nodes.element_ids.missing()].tolist():
        if not chosen.key:
            raise InputError(
                f"The graph has no node {key!r}, and without a key nodes go by their element id and cannot be added. "
                "Run detect with a --key."
            )
        if chosen.qualified_keys and not chosen.split_name(key)[0]:
            raise InputError(f"Two labels share keys here, so give the label too, as in {chosen.keys[0][0]}:{key}.")
        check_new_key(key)
        if not chosen.qualified_keys:
            new.label()
    if edited.edits.created.any():
        new.type()


def _share(batch: Batch) -> str:
    count = len(batch.changes)
    return (
        f"All {counted(count, 'change')}" if batch.done == count else f"The first {batch.done:,} of {count:,} changes"
    )


@contextmanager
def _telling_what_went_in(batch: Batch) -> Iterator[None]:
    def outcome() -> str:
        again = f"run it again with --batch-id {batch.id} (batch_id= in Python), which applies each change once."
        if batch.may_be_further:
            return f"It is not known how much of the batch went in: {again}"
        if batch.done == len(batch.changes) > 0:
            return "The batch went in whole, so do not apply it again. Run sync to bring the communities up to date."
        if batch.is_begun:
            return f"{_share(batch)} went in. For the rest, {again}"
        return "This run applied none of the batch."

    try:
        yield
    except InputError as error:
        if batch.is_begun:
            raise Error(f"{error} {_share(batch)} went in. Correct the rest, and apply those alone.") from error
        raise
    except Error as error:
        error.args = (f"{error} {outcome()}",)
        raise
    except KeyboardInterrupt:
        log.warning("%s", outcome())
        raise


def _warn_of_spread(edited: Edited, pairs: Sequence[tuple[int, int]]) -> None:
    if pairs:
        one, other = edited.snapshot.nodes.names[list(pairs[0])].tolist()
        log.warning(
            "%r - %r%s several relationships, and the new weight is spread over them all. "
            "To add one more and leave the others as they are, use the op append.",
            *(one, other, f" and {counted(len(pairs) - 1, 'more pair')} have" if len(pairs) > 1 else " has"),
        )


def _advise_index(analysis: NamedAnalysis, state: AnalysisState) -> None:
    """Our own index holds only the nodes that are in a community."""
    advised = analysis.database.advised_indexes
    if wanted := {(label, state.selection.key_of(label) or "") for label in state.selection.labels} - advised:
        advised |= wanted
        for label, key in sorted(wanted - existing_indexes(analysis.database.connection).keys()):
            log.warning(
                "Looking for new nodes scans all %s nodes. To spare that, run: %s", label, index_statement(label, key)
            )
