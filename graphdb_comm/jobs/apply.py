"""`apply`: a batch of changes goes into the graph once, with the communities that follow from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from graphdb_comm.changes.batch import link_changes, named_pairs, played_on_graph, played_on_model
from graphdb_comm.changes.batch_part import Batch, BatchPart, new_batch, next_changes, nodes_of
from graphdb_comm.changes.pair_links import PairSum, Sums
from graphdb_comm.core.changes import Change, named_nodes
from graphdb_comm.core.snapshot import HEAVIEST
from graphdb_comm.core.tenants import values_of
from graphdb_comm.errors import Error, InputError
from graphdb_comm.jobs.batch_nodes import BatchNodes, Destination
from graphdb_comm.jobs.catching_up import follow, plan_round
from graphdb_comm.jobs.committing import commit, try_commit
from graphdb_comm.jobs.loading import loaded, next_state
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis, Wait
from graphdb_comm.jobs.node_names import as_keys
from graphdb_comm.jobs.outcome import Outcome, carry_out, warn_of_foreign_values
from graphdb_comm.jobs.tenants import names_meant, narrowed
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.progress import Stopwatch, log, task
from graphdb_comm.runtime.wording import counted
from graphdb_comm.store.analysis.plan import Committed, Plan, TooLarge
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.change_writer import own_type
from graphdb_comm.store.graph.keys import check_key, is_storable
from graphdb_comm.store.session.driver_errors import CommitInDoubt
from graphdb_comm.store.session.lease import Lease

# After these, the links go in first, whatever other clients do to them, and the communities follow.
ATTEMPTS_TOGETHER = 3


def apply(
    analysis: NamedAnalysis,
    given: Sequence[Change],
    *,
    batch_id: Any = None,
    label: str | None = None,
    relationship: str | None = None,
    tenant: Any = None,
    dry_run: bool,
    wait: Wait,
) -> Update:
    clock, batch = Stopwatch(), new_batch(given, batch_id, tenant)
    with _telling_what_went_in(batch), analysis.leased(wait, writing=not dry_run) as (stored, lease):
        state = analysis.as_selected(stored)
        _check(state, given)
        destination = Destination(label, relationship, _meant(state, tenant))
        batch.changes = _with_keys(analysis, state, given, destination)
        skipped = batch.done = analysis.store.changes_done(state, batch) if batch.is_named else 0
        if skipped:
            log.info("%s of the batch %r went in before, and will not again.", _share(batch), batch.id)
        with loaded(analysis, state) as current:
            if lease and current.needs_repair:
                repair = plan_round(analysis, current, clock, is_thorough=True).plan
                commit(analysis, current, repair, lease, release=False)
            update = _Applying(analysis, current, batch, destination, clock).run(lease)
            warn_of_foreign_values(current, narrowed(analysis, current, tenant)[1])
    return replace(update, already_applied=skipped)


def check_on_graph(analysis: NamedAnalysis, given: Sequence[Change], tenant: Any) -> None:
    """Refuse what `apply` would refuse, with no update and no write."""
    state = analysis.as_selected(analysis.stored())
    destination = Destination(tenants=_meant(state, tenant))
    batch = new_batch(_with_keys(analysis, state, given, destination), None)
    with loaded(analysis, state) as current:
        _Applying(analysis, current, batch, destination, Stopwatch()).sums_on_graph()


class _Applying:
    """The changes that are not in yet. They are planned on the model, and the locked write shows whether that held."""

    def __init__(
        self, analysis: NamedAnalysis, current: LoadedModel, batch: Batch, destination: Destination, clock: Stopwatch
    ) -> None:
        self._analysis, self._store, self._current, self._clock = analysis, analysis.store, current, clock
        self._state, self._model, self._selection = current.state, current.model, current.state.selection
        self._batch, self._changes, self._type = batch, batch.changes[batch.done :], destination.type
        self._nodes = BatchNodes(self._store, current, self._changes, destination, clock)

    def run(self, lease: Lease | None) -> Update:
        if not lease or not self._changes:
            plan = self._plan(self.sums_on_graph(), is_written=False)
            return carry_out(self._analysis, self._current, plan, lease, self._clock)
        fitting = next_changes(self._model, self._batch, self._nodes.row_of, self._store.transaction_rows)
        update = self._together(lease) if len(fitting) == len(self._changes) else None
        return update or self._links_first(lease)

    def _together(self, lease: Lease) -> Update | None:
        """The links and the communities in one transaction: update, commit, and again if the plan was stale."""
        sums = self._likely_sums()
        for _ in range(ATTEMPTS_TOGETHER):
            part = self._part(self._changes)._replace(planned=sums)
            plan = self._plan(sums, is_written=True)
            outcome = Outcome(self._analysis, self._current, plan)
            with self._writing():
                answer = try_commit(self._analysis, self._current, plan, lease, part, release=True)
            if isinstance(answer, Committed):
                return self._with_count(outcome.update(self._clock, answer), answer.links_changed)
            self._nodes.start_again()
            if isinstance(answer, TooLarge):
                break
            sums = answer.sums
        return None

    def _links_first(self, lease: Lease) -> Update:
        """In as few transactions as will hold them, so that all but a very large batch goes in whole or not at all."""
        self.sums_on_graph()  # so that what is refused is refused before the first of them
        batch, row_of, most_rows, changed = self._batch, self._nodes.row_of, self._store.transaction_rows, 0
        sums: Sums = {}
        with self._writing(), task("Writing relationships", len(batch.changes)) as progress:
            while batch.done < len(batch.changes):
                part = self._part(next_changes(self._model, batch, row_of, most_rows))
                removed = {row_of[change.source] for change in part.changes if change.op == "remove_node"}
                if removed and len(part.changes) == 1:
                    part = part._replace(most_removed=most_rows)
                answer = self._store.write_links(lease, self._state, part)
                if isinstance(answer, TooLarge):
                    if most_rows == 1:
                        raise Error(answer.reason)
                    most_rows = max(most_rows // 4, 1)
                    continue
                batch.note_committed(answer.done)
                answer.findings.teach(self._model)
                if removed:
                    sums |= {pair: PairSum() for pair in sums if not removed.isdisjoint(pair)}
                sums |= answer.sums
                changed, progress.done = changed + answer.changed, batch.done
        plan = self._plan(sums, is_written=True)
        return self._with_count(carry_out(self._analysis, self._current, plan, lease, self._clock), changed)

    def _likely_sums(self) -> Sums:
        if not self._selection.weights:  # else the model does not know which type a weight comes from
            with suppress(InputError):  # the graph may allow what the model does not
                return played_on_model(self._model, self._changes, self._nodes.row_of, self._selection.weighing)
        return self.sums_on_graph()

    def sums_on_graph(self) -> Sums:
        """Play all of the batch on the relationships as they are now. It raises for a change that cannot be made."""
        self._nodes.look_up_all()
        store, state, row_of = self._store, self._state, self._nodes.row_of
        ids = {row: it.element_id for row, it in nodes_of(self._model, self._changes, row_of).items() if it.element_id}
        pairs = [pair for pair in named_pairs(self._changes, row_of) if pair[0] in ids and pair[1] in ids]
        with self._clock.stage("read"):
            stored = store.read_pairs(state, [(ids[one], ids[other]) for one, other in pairs])
        own = own_type(self._selection, store.new_type(state, self._type)) if self._selection.weights else None
        sums, creates = played_on_graph(
            self._changes, row_of, dict(zip(pairs, stored, strict=True)), self._selection.weighing, own
        )
        if creates:
            self._type = store.new_type(state, self._type)
        return sums

    def _part(self, changes: Sequence[Change]) -> BatchPart:
        row_of = self._nodes.row_of
        nodes = nodes_of(self._model, changes, row_of)
        return BatchPart(
            self._batch, changes, row_of, nodes, self._nodes.label, self._type, self._nodes.has_given_tenant
        )

    def _plan(self, sums: Sums, *, is_written: bool) -> Plan:
        changes = link_changes(self._model, self._changes, self._nodes.row_of, sums, self._selection.weighing)
        delta = follow(self._current, changes, self._clock)
        state = next_state(self._state, delta, saw_everything=False)
        return Plan(replace(state, batches=state.batches + 1) if is_written else state, delta, Repairs())

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with self._clock.stage("write"):
                yield
        except (CommitInDoubt, KeyboardInterrupt):
            self._batch.may_be_further = self._batch.done < len(self._batch.changes)
            raise

    def _with_count(self, update: Update, changed: int) -> Update:
        """The update counts the analysis's links, and `changed` the pairs in the graph."""
        if changed and not update.links_changed and self._selection.is_filtered:
            name, selected = self._state.name, self._selection.describe()
            log.warning("The changes are in the graph, but %r selects none of them: %s.", name, selected)
        return replace(update, links_changed=changed)


def _meant(state: AnalysisState, tenant: Any) -> Sequence[Any]:
    meant = () if tenant is None else names_meant(state, tenant)
    for value in values_of(meant[0], state.selection.partition_by).values() if meant else ():
        if value is not None and not is_storable(value):
            raise InputError(f"Neo4j cannot store the tenant {tenant!r}. Give text or a 64-bit integer.")
    return meant


def _with_keys(
    analysis: NamedAnalysis, state: AnalysisState, changes: Sequence[Change], destination: Destination
) -> list[Change]:
    scope = replace(analysis.scope(state), tenants=tuple(destination.tenants))
    key_of = as_keys(scope, named_nodes(changes), state.totals.key_kind)
    for key in key_of.values():
        check_key(key)
    return [Change(op, key_of[one], key_of.get(other), weight, at) for op, one, other, weight, at in changes]


def _check(state: AnalysisState, changes: Sequence[Change]) -> None:
    if changes and state.selection.is_projection:
        raise InputError(
            f"The links of {state.name!r} come from a query, via or vectors, so apply cannot tell what a change does. "
            "Change the graph itself, and then run sync."
        )
    for change in changes:
        if change.weight < 0 and change.op != "add" and not state.selection.negative:
            raise InputError(
                f"The weight {change.weight:g} at {change.where} is negative. Give a number from 0 (which deletes the "
                "link), use the op add to lower a weight, or first run detect with --negative drop or repel."
            )
        if abs(change.weight) > HEAVIEST:
            raise InputError(f"The weight at {change.where} is over the limit of {HEAVIEST:g}. Scale it down.")
    if not state.selection.weight and any(change.weight not in (0, 1) for change in changes):
        log.warning("The analysis %r is unweighted, so the weights of these changes are not stored.", state.name)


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
