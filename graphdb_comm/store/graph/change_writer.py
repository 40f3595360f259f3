"""Writing a batch of changes to the user's graph.

Each transaction locks the nodes and relationships that its changes touch, reads them, plays the changes on what it has
read, and writes that with a receipt. So whatever other clients have done since the plan, no change is lost or doubled.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import neo4j
import numpy as np

from graphdb_comm.changes.batch import named_pairs, outcome
from graphdb_comm.changes.pair_links import OTHER_TYPE, Pair, PairLinks, pair_of, play
from graphdb_comm.core.changes import Change, named_nodes, needed_nodes
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.errors import InputError
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import LinkChanges
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.analysis.receipts import Batch, Receipt, changes_done
from graphdb_comm.store.graph.decoding import hashable
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import record_of
from graphdb_comm.store.session.driver_errors import CommitInDoubt, StatementError
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.locks import Locks, in_lock_order
from graphdb_comm.store.session.statements import quoted, statement, together

_UNLIMITED = 2**40
_CREATION_ATTEMPTS = 3
_PAIRS_AT_ONCE = 10_000
_SIDES = ("starts", "ends")


class StalePlan(Exception):
    """The batch does something else to its pairs than the plan took for granted. Nothing was written."""

    def __init__(self, pairs: dict[Pair, PairLinks]) -> None:
        self.pairs = pairs


class NewNames(NamedTuple):
    """The label and the type of what a batch creates. Each is asked for only if it is needed."""

    label: Callable[[], str]
    type: Callable[[], str]


class Alongside(NamedTuple):
    """What else goes into a transaction, once the model knows the new nodes."""

    nodes: Sequence[str]  # that it locks
    # It runs the given statements, with their values, ahead of its own, and returns the parameters for `last`.
    write: Callable[[neo4j.Transaction, list[str], dict[str, Any]], dict[str, Any]]
    last: list[str]


@dataclass
class _Attempt:
    """What a transaction has found out, which holds only if it commits."""

    ids: dict[int, str]  # by node
    pairs: dict[Pair, PairLinks] = field(default_factory=dict)
    spread: list[Pair] = field(default_factory=list)
    changed: int = 0
    done: int = 0


class ChangeWriter:
    """`node_of` has the model's node for each name in the batch."""

    def __init__(
        self,
        scope: Scope,
        lease: Lease,
        batch: Batch,
        model: Model,
        node_of: dict[Any, int],
        new: NewNames,
        receipt: Receipt,
    ) -> None:
        self._selected, self._lease, self.batch, self._new, self._receipt = scope, lease, batch, new, receipt
        # Where each type has a weight of its own, the changes are about one type.
        self._one_type = new.type() if scope.selection.weights else None
        self._scope = replace(scope, selection=scope.selection.weighed_as(self._one_type)) if self._one_type else scope
        self._model, self._node_of, self._ids = model, node_of, last_seen(model, node_of)
        self.outcomes: list[LinkChanges] = []  # of the transactions that had nothing alongside
        self.spread: list[Pair] = []  # pairs whose new weight went to several relationships
        self.changed = 0  # pairs

    def write_all(self, most_rows: int, changes: dict[str, Any]) -> None:
        """As few transactions as will hold them, so that all but a very large batch goes in whole or not at all.

        Each also sets `changes` on the analysis.
        """
        with task("Writing relationships", len(self.batch.changes)) as progress:
            while self.batch.done < len(self.batch.changes):
                try:
                    self.write_next(most_rows, None, changes=changes)
                except StatementError as error:
                    if not error.lacks_memory or most_rows == 1:
                        raise
                    most_rows = max(most_rows // 4, 1)
                progress.done = self.batch.done

    def write_next(self, most_rows: int, alongside: Alongside | None, **settings: Any) -> Any:
        """One transaction. `settings` are those of `Lease.write`.

        With anything alongside, the model has taken the changes already, and another outcome raises `StalePlan`.
        """
        batch, model, attempts, chosen = self.batch, self._model, [_Attempt({})], self._selected.selection
        part, is_planned = next_part(model, batch, self._node_of, most_rows), alongside is not None
        locked = alongside.nodes if alongside else ()
        # A lone removal may have more links than that. It then takes several transactions, and is safe to repeat.
        limit = most_rows if len(part) == 1 and part[0].op == "remove_node" and not is_planned else _UNLIMITED

        def outcome_of(attempt: _Attempt) -> LinkChanges:
            return outcome(model, part, self._node_of, attempt.pairs, chosen.weighing)

        def first(transaction: neo4j.Transaction) -> dict[str, Any]:
            attempts.append(attempt := _Attempt(dict(self._ids)))
            rows, sample = self._lock(transaction, attempt, part, locked, limit)
            attempt.done = batch.done + (len(part) if len(rows) < limit else 0)
            values: dict[str, Any] = {"links": self._played(attempt, part, rows, sample)}
            new_type = self._new.type() if values["links"]["starts"] or chosen.types else "_"
            statements = [self._scope.statement("write/change_links", new_type=quoted(new_type))]
            if chosen.is_filtered or chosen.weights:  # only the server can tell what those make of a change
                record_of(transaction, statements.pop(), values)
                named = named_pairs(part, self._node_of)
                attempt.pairs = read_pairs(self._selected, named, attempt.ids, partial(record_of, transaction))
            if is_planned and model.has_news(outcome_of(attempt)):
                raise StalePlan(attempt.pairs)
            found = [node for node, id in attempt.ids.items() if id != self._ids.get(node)]
            model.set_element_ids(np.array(found), ElementIds.plain([attempt.ids[node] for node in found]))
            if attempt.changed or batch.is_named or not is_planned:  # else it is safe to repeat
                statements.append(self._scope.statement("write/receipt"))
            values |= {"receipt": batch.receipt(attempt.done, self._receipt), "name": self._scope.name}
            if alongside:
                return alongside.write(transaction, statements, values)
            record_of(transaction, together([*statements, statement("schema/ping")]), values)
            return {}

        locks = Locks([*self._ids_of(self._ids, named_nodes(part)), *locked], *self._pairs(self._ids, part))
        for attempts_left in reversed(range(_CREATION_ATTEMPTS)):
            try:
                record = self._lease.write(
                    alongside.last if alongside else [],
                    {},
                    first=first,
                    locks=locks,
                    went_in=lambda: changes_done(self._scope, batch) > batch.done,
                    **settings,
                )
                break
            except StatementError as error:
                # Another client has just made a node with one of the new keys, and the next attempt finds it.
                if error.code != "ConstraintValidationFailed" or not attempts_left:
                    raise
            except (CommitInDoubt, KeyboardInterrupt):
                batch.may_be_further = True
                raise
        last = attempts[-1]
        self._ids, batch.done, batch.is_begun = last.ids, last.done, True
        self.outcomes += [] if is_planned else [outcome_of(last)]
        self.spread += last.spread
        self.changed += last.changed
        return record

    def _ids_of(self, ids: dict[int, str], names: Sequence[Any]) -> list[str]:
        return [ids[node] for name in names if (node := self._node_of[name]) in ids]

    def _pairs(self, ids: dict[int, str], part: Sequence[Change]) -> tuple[list[str], list[str]]:
        ends = (self._ids_of(ids, change[1:3]) for change in part if change.target is not None)
        pairs = sorted({(min(pair), max(pair)) for pair in ends if len(set(pair)) == 2})
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def _lock(
        self, transaction: neo4j.Transaction, attempt: _Attempt, part: Sequence[Change], more: Sequence[str], limit: int
    ) -> tuple[list[list[Any]], list[Any]]:
        """The relationships that the changes touch, and the weights of a few others."""
        node_of, ids = self._node_of, attempt.ids
        first, nodes_text, again = link_locks(self._scope, "collect(r) AS locked")
        text = self._scope.statement("lock/links", lock_first=first, lock_nodes=nodes_text, lock_again=again)
        while True:
            self._find_or_create(transaction, attempt, {node_of[name] for name in needed_nodes(part)} - ids.keys())
            nodes = sorted({node_of[name] for name in named_nodes(part)} & ids.keys())
            starts, ends = self._pairs(ids, part)
            page = {"ids": [ids[node] for node in nodes], "names": self._model.nodes.now.name[nodes].tolist()}
            removed = self._ids_of(ids, [change.source for change in part if change.op == "remove_node"])
            pairs = {"starts": starts, "ends": ends, "removed": removed, "limit": limit}
            locked = {"ids": in_lock_order([*(ids[node] for node in nodes), *more])}
            record = record_of(transaction, text, {"page": page, "pairs": pairs, "locked": locked})
            if not record["gone"]:
                return record["links"], record["sample"]
            for at in record["gone"]:
                del ids[nodes[at]]

    def _find_or_create(self, transaction: neo4j.Transaction, attempt: _Attempt, wanted: set[int]) -> None:
        if not wanted:
            return
        scope, nodes = self._scope, sorted(wanted)
        keys = self._model.nodes.now.name[nodes].tolist()
        for at in np.flatnonzero(self._model.nodes.now.serial[nodes]):
            raise InputError(f"Another client has deleted the node {keys[at]!r}. Leave it out of the batch.")
        text = together([scope.statement("lock/new_nodes"), scope.statement("read/nodes_by_key")])
        record = record_of(transaction, text, {"page": {"keys": scope.selection.key_values(keys)}})
        id_of = dict(zip(map(hashable, record["names"]), record["ids"], strict=True))
        missing = defaultdict(list)
        for key in keys:
            if key not in id_of:
                missing[scope.selection.split_name(key)[0] or self._new.label()].append(key)
        for label, names in missing.items():
            property = quoted(scope.selection.key_of(label) or "")
            text = scope.statement("write/create_nodes", new_label=quoted(label), key=property)
            page = {"keys": [scope.selection.split_name(name)[1] for name in names]}
            id_of |= zip(names, record_of(transaction, text, {"page": page})["ids"], strict=True)
        attempt.ids |= {node: id_of[key] for node, key in zip(nodes, keys, strict=True)}

    def _played(
        self, attempt: _Attempt, part: Sequence[Change], rows: list[list[Any]], sample: list[Any]
    ) -> dict[str, list[Any]]:
        """The parameters of write/change_links."""
        node_of = {id: node for node, id in attempt.ids.items()}
        rows_of: dict[Pair, list[list[Any]]] = defaultdict(list)
        for row in rows:
            # The far end of a removed node's link needs only some negative number that no name has.
            start, end = (node_of.setdefault(id, -_UNLIMITED - len(node_of)) for id in row[1:3])
            rows_of[pair_of(start, end)].append(row)
        for row in rows if self._one_type else ():
            row[4] = row[4] if row[3] == self._one_type else OTHER_TYPE
        weighing = self._scope.selection.weighing
        pairs = attempt.pairs = {pair: PairLinks(weighing, [row[4] for row in own]) for pair, own in rows_of.items()}
        play(part, self._node_of, pairs, weighing)

        usual = int if {type(weight) for weight in sample if weight is not None} == {int} else float
        values: dict[str, list[Any]] = {
            name: [] for name in ("reweighed", "weights", "deleted", "starts", "ends", "new_weights")
        }
        for pair, links in pairs.items():
            if not links.is_changed:
                continue
            attempt.changed += 1
            attempt.spread += [pair] * links.was_spread
            for (id, *_, stored), weight in zip(rows_of[pair], links.weights, strict=False):
                if links.deleted:
                    values["deleted"].append(id)
                elif weight is not stored and weight != (1 if stored is None else stored):
                    values["reweighed"].append(id)
                    values["weights"].append(_typed(weight, type(stored) if type(stored) in (int, float) else usual))
            start, end = links.direction or pair
            for weight in links.added:
                values["starts"].append(attempt.ids[start])
                values["ends"].append(attempt.ids[end])
                values["new_weights"].append(_typed(weight, usual) if weighing.weighted else None)
        return values


def last_seen(model: Model, node_of: dict[Any, int]) -> dict[int, str]:
    """The element ids of the named nodes that have one."""
    nodes = np.array(sorted({node for node in node_of.values() if node >= 0}), np.int64)
    nodes = nodes[model.nodes.now.address[nodes] != -1]
    return dict(zip(nodes.tolist(), model.element_ids(nodes).tolist(), strict=True))


def next_part(model: Model, batch: Batch, node_of: dict[Any, int], most_rows: int) -> Sequence[Change]:
    """The next changes that fit one transaction, or else just one. A node's removal counts for all its links."""
    changes, degree = batch.changes[batch.done : batch.done + most_rows], model.links.counts(slice(None), was=True)
    rows = [
        max(1, degree[node]) if it.op == "remove_node" and (node := node_of[it.source]) >= 0 else 1 for it in changes
    ]
    return changes[: max(1, int(np.searchsorted(np.cumsum(rows), most_rows, "right")))]


def read_pairs(
    scope: Scope, pairs: Sequence[Pair], ids: dict[int, str], run: Callable[[str, dict[str, Any]], Any]
) -> dict[Pair, PairLinks]:
    """Their selected relationships. `run` gives the record of a statement."""
    weights: dict[Pair, list[Any]] = {pair: [] for pair in pairs}
    known = [pair for pair in pairs if pair[0] in ids and pair[1] in ids]
    for at in range(0, len(known), _PAIRS_AT_ONCE):
        page = {side: [ids[pair[end]] for pair in known[at : at + _PAIRS_AT_ONCE]] for end, side in enumerate(_SIDES)}
        for row, weight in run(scope.statement("read/pairs"), {"page": page})["links"]:
            weights[known[at + row]].append(weight)
    return {pair: PairLinks(scope.selection.weighing, its) for pair, its in weights.items()}


def link_locks(scope: Scope, result: str = "count(r) AS locked") -> list[str]:
    """The statements that lock `$pairs` and their ends, `$locked`."""
    first, again = (scope.statement("lock/relationships", result=each) for each in ("count(r) AS earlier", result))
    return [first, scope.statement("lock/nodes"), again]


def _typed(weight: float, kind: type) -> float:
    """An integer stays one wherever it can."""
    return int(weight) if kind is int and weight % 1 == 0 and abs(weight) < 2**63 else float(weight)
