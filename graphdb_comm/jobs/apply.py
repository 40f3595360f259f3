"""`apply`: a batch of changes goes into the graph once, with the communities that follow from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from graphdb_comm.changes.batch import find_named, named_pairs, outcome, played_on_model, with_new_nodes
from graphdb_comm.changes.nodes import repeated, take_found
from graphdb_comm.changes.pair_links import Pair, PairLinks, play
from graphdb_comm.core.changes import Change, named_nodes
from graphdb_comm.core.snapshot import HEAVIEST, Nodes
from graphdb_comm.errors import Error, InputError
from graphdb_comm.jobs.catching_up import follow, plan_round
from graphdb_comm.jobs.loading import Plan, loaded, next_state
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis, Wait
from graphdb_comm.jobs.new_names import new_names
from graphdb_comm.jobs.node_names import as_keys
from graphdb_comm.jobs.outcome import carry_out, warn_of_foreign_values
from graphdb_comm.model.pairs import LinkChanges
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.runtime.wording import counted
from graphdb_comm.store.analysis import commit
from graphdb_comm.store.analysis.checking import Repairs
from graphdb_comm.store.analysis.indexes import existing_indexes, index_statement
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.receipts import Batch, Receipt, changes_done, new_batch
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.change_writer import ChangeWriter, NewNames, StalePlan, last_seen, next_part, read_pairs
from graphdb_comm.store.graph.keys import check_key, check_new_key
from graphdb_comm.store.graph.parts import find_nodes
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
    dry_run: bool,
    wait: Wait,
) -> Update:
    clock, batch = Stopwatch(), new_batch(given, batch_id)
    with _telling_what_went_in(batch), analysis.leased(wait, writing=not dry_run) as (stored, lease):
        previous = analysis.as_selected(stored)
        scope = analysis.scope(previous)
        _check(previous, given)
        key_of = as_keys(scope, named_nodes(given), previous.totals.key_kind)
        for key in key_of.values():
            check_key(key)
        batch.changes = [Change(op, key_of[one], key_of.get(two), weight, at) for op, one, two, weight, at in given]
        skipped = batch.done = changes_done(scope, batch) if batch.is_named else 0
        if skipped:
            log.info("%s of the batch %r went in before, and will not again.", _share(batch), batch.id)
        with loaded(analysis, previous) as current:
            if lease and current.needs_repair:
                plan_round(analysis, current, clock, is_thorough=True).plan.commit(
                    analysis, current, lease, release=False
                )
            done = _Applying(analysis, current, batch, new_names(scope, label, relationship), clock).run(lease)
            warn_of_foreign_values(current)
    return replace(done, already_applied=skipped)


class _Applying:
    """The changes that are not in yet. They are planned on the model, and the locked write shows whether that held."""

    def __init__(
        self, analysis: NamedAnalysis, current: LoadedModel, batch: Batch, new: NewNames, clock: Stopwatch
    ) -> None:
        self._analysis, self._current, self._batch, self._new, self._clock = analysis, current, batch, new, clock
        self._scope, self._model, self._changes = (
            analysis.scope(current.state),
            current.model,
            batch.changes[batch.done :],
        )
        self._names, self._weighing = named_nodes(self._changes), current.state.selection.weighing
        self._found: list[Nodes] = []  # in the database, by their names

    def run(self, lease: Lease | None) -> Update:
        known = find_named(self._model, self._names)
        self._look_up([name for name in self._names if name not in known])
        node_of, pairs = self._nodes(known), None
        fits = len(next_part(self._model, self._batch, node_of, commit.ONE_TRANSACTION_ROWS)) == len(self._changes)
        if lease and fits:
            with suppress(InputError):  # the graph may allow what the model does not
                pairs = played_on_model(self._model, self._changes, node_of, self._weighing)
        if pairs is None:
            self._look_up(list(known), self._model.element_ids(np.array(list(known.values()), np.int64)).tolist())
            pairs = self._played_on_graph(node_of := self._nodes())
        if not lease or not self._changes:
            self._warn_of_spread([pair for pair, links in pairs.items() if links.was_spread])
            return self._follow(self._outcome(node_of, pairs), lease, None)

        for _ in range(ATTEMPTS_TOGETHER if fits else 0):
            writer = self._writer(lease, node_of)
            try:
                return self._follow(self._outcome(node_of, pairs), lease, writer, is_together=True)
            except StalePlan as stale:
                node_of, pairs = self._nodes(), stale.pairs
            except commit.TooLarge:
                node_of = self._nodes()
                break
        writer = self._writer(lease, node_of)
        with self._clock.stage("write"):
            writer.write_all(
                commit.ONE_TRANSACTION_ROWS, {"batches": self._current.state.batches + 1, "unfinished": True}
            )
        return self._follow(LinkChanges.joined(writer.outcomes), lease, writer)

    def _look_up(self, names: list[Any], element_ids: Sequence[str] = ()) -> None:
        if names:
            with self._clock.stage("read"):
                nodes = find_nodes(self._scope, names, element_ids)
            if element_ids:  # of twins, the model knows one
                nodes = nodes.take(np.flatnonzero(~repeated(nodes)))
            else:
                _advise_index(self._analysis, self._current.state)
            for key in nodes.names[repeated(nodes)].tolist():
                raise InputError(f"Several nodes have the key {key!r}. Make it unique, or choose another --key.")
            self._found.append(nodes)

    def _nodes(self, known: dict[Any, int] | None = None) -> dict[Any, int]:
        """Start again from the model as it is stored, and give it the nodes that it lacks."""
        model, chosen = self._model, self._scope.selection
        if known is None or self._found:
            model.rollback()
            for nodes in self._found:
                take_found(model, nodes)
            known = find_named(model, self._names)
        count, node_of = model.nodes.count, with_new_nodes(model, self._changes, known)
        for key in model.nodes.now.name[count : model.nodes.count].tolist():
            if not chosen.key:
                raise InputError(
                    f"The graph has no node {key!r}, and without a key nodes go by their element id and cannot be "
                    "added. Run detect with a --key."
                )
            if chosen.qualified_keys and not chosen.split_name(key)[0]:
                raise InputError(f"Two labels share keys here, so give the label too, as in {chosen.keys[0][0]}:{key}.")
            check_new_key(key)
            if not chosen.qualified_keys:
                self._new.label()
        return node_of

    def _played_on_graph(self, node_of: dict[Any, int]) -> dict[Pair, PairLinks]:
        """This checks all of the batch before any is written."""
        connection, ids = self._scope.connection, last_seen(self._model, node_of)
        with self._clock.stage("read"):
            named = named_pairs(self._changes, node_of)
            pairs = read_pairs(self._scope, named, ids, lambda text, values: connection.read(text, **values))
        play(self._changes, node_of, pairs, self._weighing)
        if any(links.added for links in pairs.values()):
            self._new.type()
        return pairs

    def _outcome(self, node_of: dict[Any, int], pairs: dict[Pair, PairLinks]) -> LinkChanges:
        return outcome(self._model, self._changes, node_of, pairs, self._weighing)

    def _writer(self, lease: Lease, node_of: dict[Any, int]) -> ChangeWriter:
        receipt = Receipt(self._current.state.batches + 1, self._current.state.keep_versions)
        return ChangeWriter(self._scope, lease, self._batch, self._model, node_of, self._new, receipt)

    def _follow(
        self, changes: LinkChanges, lease: Lease | None, writer: ChangeWriter | None, *, is_together: bool = False
    ) -> Update:
        current, scope, delta = self._current, self._scope, follow(self._current, changes, self._clock)
        state = replace(
            next_state(current.state, delta, saw_everything=False), batches=current.state.batches + bool(writer)
        )
        plan = Plan(View(scope, self._model, state, has_read_nodes=False), delta, Repairs())
        done = carry_out(self._analysis, current, plan, lease, self._clock, writer if is_together else None)
        if not writer:
            return done
        self._warn_of_spread(writer.spread)
        if writer.changed and not done.links_changed and scope.selection.is_filtered:
            log.warning(
                "The changes are in the graph, but %r selects none of them: %s.", scope.name, scope.selection.describe()
            )
        return replace(done, links_changed=writer.changed)

    def _warn_of_spread(self, pairs: Sequence[Pair]) -> None:
        if pairs:
            one, other = self._model.nodes.now.name[list(pairs[0])].tolist()
            log.warning(
                "%r - %r%s several relationships, and the new weight is spread over them all. "
                "To add one more and leave the others as they are, use the op append.",
                *(one, other, f" and {counted(len(pairs) - 1, 'more pair')} have" if len(pairs) > 1 else " has"),
            )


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


def _advise_index(analysis: NamedAnalysis, state: AnalysisState) -> None:
    """The model knows only the nodes that are in a community."""
    chosen, database = state.selection, analysis.database
    indexes = {(label, key) for label in chosen.labels if (key := chosen.key_of(label))}
    if wanted := {index for index in indexes if database.is_first_time("index", *index)}:
        for label, key in sorted(wanted - existing_indexes(database.connection).keys()):
            log.warning(
                "Looking for new nodes scans all %s nodes. To spare that, run: %s", label, index_statement(label, key)
            )
