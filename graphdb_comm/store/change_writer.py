"""Writing a batch of changes to the user's graph.

Each transaction locks the nodes and relationships that its changes touch, reads them, plays the changes on what it has
read, and writes that with a receipt. So whatever other clients have done since the plan, no change is lost or doubled.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple

import neo4j
import numpy as np

from graphdb_comm.core.changes import Change, named_nodes, needed_nodes
from graphdb_comm.core.snapshot import DRIFT
from graphdb_comm.errors import InputError
from graphdb_comm.live.edits import Edited
from graphdb_comm.live.pair_links import OTHER_TYPE, Pair, PairLinks, pair_of, play
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.connection import record_of
from graphdb_comm.store.driver_errors import CommitInDoubt, StatementError
from graphdb_comm.store.lease import Lease, Statements
from graphdb_comm.store.locks import Locks, in_lock_order
from graphdb_comm.store.receipts import Batch, changes_done
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.statements import quoted, together

_UNLIMITED = 2**40
_CREATION_ATTEMPTS = 3


class StalePlan(Exception):
    """Another client has changed a link of the batch since it was read. Nothing was written."""


class NewNames(NamedTuple):
    """The label and the type of what a batch creates. Each is asked for only if it is needed."""

    label: Callable[[], str]
    type: Callable[[], str]


class Beside(NamedTuple):
    """What else goes into a transaction: statements, their parameters given the new nodes' ids, and what they lock."""

    statements: Sequence[str] = ()
    parameters: Callable[[dict[int, str]], dict[str, Any]] = lambda _: {}
    nodes: Sequence[str] = ()


@dataclass
class _Attempt:
    """What a transaction has found out, which holds only if it commits."""

    ids: dict[int, str]  # by node
    found: dict[int, str] = field(default_factory=dict)  # those of them that were looked up or created
    spread: list[Pair] = field(default_factory=list)
    touched: set[str] = field(default_factory=set)
    changed: int = 0
    done: int = 0


class ChangeWriter:
    """`edited` is the plan's view of the changes that are not in yet. If `strict`, a graph that differs from that view
    raises `StalePlan`, as long as none of them is in."""

    def __init__(
        self, scope: Scope, lease: Lease, batch: Batch, edited: Edited, new: NewNames, serial: int, *, strict: bool
    ) -> None:
        self._lease, self.batch, self._new = lease, batch, new
        # Where each type has a weight of its own, the changes are about one type.
        self._one_type = new.type() if scope.selection.weights else None
        self._scope = replace(scope, selection=scope.selection.weighed_as(self._one_type)) if self._one_type else scope
        self._edited, self._serial, self._strict = edited, serial, strict
        self._names = edited.snapshot.nodes.names
        named = sorted({node for node in edited.node_of.values() if node >= 0})
        ids = edited.snapshot.nodes.element_ids[named].tolist()
        self._ids = {node: id for node, id in zip(named, ids, strict=True) if id is not None}
        self.found: dict[int, str] = {}  # the element ids of the nodes that the plan had none for
        self.spread: list[Pair] = []  # pairs whose new weight went to several relationships
        self.touched: set[str] = set()  # the element ids of the ends of all that was written
        self.changed = 0  # pairs

    def _next_part(self, most_rows: int) -> Sequence[Change]:
        """The next changes that fit one transaction, or else just one. A node's removal counts for all its links."""
        changes, node_of = self.batch.changes[self.batch.done :][:most_rows], self._edited.node_of
        if not any(change.op == "remove_node" for change in changes):
            return changes
        removed = (node_of[change.source] if change.op == "remove_node" else -1 for change in changes)
        rows = [max(1, self._deleted_at[node]) if node >= 0 else 1 for node in removed]
        return changes[: max(1, int(np.searchsorted(np.cumsum(rows), most_rows, "right")))]

    @cached_property
    def _deleted_at(self) -> np.ndarray:
        return self._edited.edits.at_nodes(self._edited.edits.deleted, len(self._names))

    def fit(self, most_rows: int) -> bool:
        """Whether one transaction holds them all."""
        return self.batch.done + len(self._next_part(most_rows)) == len(self.batch.changes)

    def write_all(self, most_rows: int, changes: dict[str, Any]) -> None:
        """As few transactions as will hold them, so that all but a very large batch goes in whole or not at all.

        Each also sets `changes` on the analysis.
        """
        with task("Writing relationships", len(self.batch.changes)) as progress:
            while self.batch.done < len(self.batch.changes):
                self.write_next(most_rows, Beside(), changes=changes)
                progress.done = self.batch.done

    def write_next(self, most_rows: int, beside: Beside, **settings: Any) -> Any:
        """One transaction. `settings` are those of `Lease.write`."""
        batch, part, attempts = self.batch, self._next_part(most_rows), [_Attempt({})]
        # A lone removal may have more links than that. It then takes several transactions, and is safe to repeat.
        limit = most_rows if len(part) == 1 and part[0].op == "remove_node" and not beside.statements else _UNLIMITED

        def first(transaction: neo4j.Transaction) -> Statements:
            attempts.append(attempt := _Attempt(dict(self._ids)))
            rows, sample = self._lock(transaction, attempt, part, beside.nodes, limit)
            attempt.done = batch.done + (len(part) if len(rows) < limit else 0)
            links = self._played(attempt, part, rows, sample)
            new_type = self._new.type() if links["starts"] or self._scope.selection.types else "_"
            names = ("write/change_links", "write/receipt")
            values = {"links": links, "receipt": batch.receipt(attempt.done, self._serial)}
            statements = [self._scope.statement(name, new_type=quoted(new_type)) for name in names]
            return statements, values | beside.parameters(attempt.found)

        pairs = self._pairs(self._ids, part)
        locks = Locks([*self._ids_of(self._ids, named_nodes(part)), *beside.nodes], *pairs)
        for attempts_left in reversed(range(_CREATION_ATTEMPTS)):
            try:
                record = self._lease.write(
                    list(beside.statements),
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
        self._ids, batch.done, self._strict = last.ids, last.done, False
        batch.is_begun = True
        self.found |= last.found
        self.spread += last.spread
        self.touched |= last.touched
        self.changed += last.changed
        return record

    def _ids_of(self, ids: dict[int, str], names: Sequence[Any]) -> list[str]:
        return [ids[node] for name in names if (node := self._edited.node_of[name]) in ids]

    def _pairs(self, ids: dict[int, str], part: Sequence[Change]) -> tuple[list[str], list[str]]:
        ends = (self._ids_of(ids, change[1:3]) for change in part if change.target is not None)
        pairs = sorted({(min(pair), max(pair)) for pair in ends if len(set(pair)) == 2})
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def _lock(
        self, transaction: neo4j.Transaction, attempt: _Attempt, part: Sequence[Change], more: Sequence[str], limit: int
    ) -> tuple[list[list[Any]], list[Any]]:
        """The relationships that the changes touch, and the weights of a few others."""
        node_of, ids = self._edited.node_of, attempt.ids
        first, nodes_text, again = link_locks(self._scope, "collect(r) AS locked")
        text = self._scope.statement("lock/links", lock_first=first, lock_nodes=nodes_text, lock_again=again)
        while True:
            self._find_or_create(transaction, attempt, {node_of[name] for name in needed_nodes(part)} - ids.keys())
            nodes = sorted({node_of[name] for name in named_nodes(part)} & ids.keys())
            starts, ends = self._pairs(ids, part)
            page = {
                "ids": [ids[node] for node in nodes],
                "names": self._names[nodes].tolist(),
            }
            removed = self._ids_of(ids, [change.source for change in part if change.op == "remove_node"])
            pairs = {"starts": starts, "ends": ends, "removed": removed, "limit": limit}
            locked = {"ids": in_lock_order([*(ids[node] for node in nodes), *more])}
            record = record_of(transaction, text, {"page": page, "pairs": pairs, "locked": locked})
            if not record["gone"]:
                return record["links"], record["sample"]
            if self._strict:
                raise StalePlan
            for at in record["gone"]:
                del ids[nodes[at]]

    def _find_or_create(self, transaction: neo4j.Transaction, attempt: _Attempt, wanted: set[int]) -> None:
        if not wanted:
            return
        scope, nodes = self._scope, sorted(wanted)
        keys = self._names[nodes].tolist()
        if not scope.selection.key:
            raise InputError(f"Another client has deleted the node {keys[0]!r}. Leave it out of the batch.")
        text = together([scope.statement("lock/new_nodes"), scope.statement("read/nodes_by_key")])
        record = record_of(transaction, text, {"page": {"keys": scope.selection.key_values(keys)}})
        id_of = {
            tuple(key) if type(key) is list else key: id for id, key in zip(record["ids"], record["names"], strict=True)
        }
        if self._strict and id_of.keys() & keys:
            raise StalePlan
        missing = defaultdict(list)
        for key in keys:
            if key not in id_of:
                missing[scope.selection.split_name(key)[0] or self._new.label()].append(key)
        for label, names in missing.items():
            property = quoted(scope.selection.key_of(label) or "")
            text = scope.statement("write/create_nodes", new_label=quoted(label), key=property)
            page = {"keys": [scope.selection.split_name(name)[1] for name in names]}
            id_of |= zip(names, record_of(transaction, text, {"page": page})["ids"], strict=True)
        attempt.found |= {node: id_of[key] for node, key in zip(nodes, keys, strict=True)}
        attempt.ids |= attempt.found

    def _played(
        self, attempt: _Attempt, part: Sequence[Change], rows: list[list[Any]], sample: list[Any]
    ) -> dict[str, list[Any]]:
        """The parameters of write/change_links."""
        node_of = {id: node for node, id in attempt.ids.items()}
        rows_of: dict[Pair, list[list[Any]]] = defaultdict(list)
        for row in rows:
            # The far end of a removed node's link needs only some number that no named node has.
            start, end = (node_of.setdefault(id, len(self._names) + len(node_of)) for id in row[1:3])
            rows_of[pair_of(start, end)].append(row)
        for row in rows if self._one_type else ():
            row[4] = row[4] if row[3] == self._one_type else OTHER_TYPE
        pairs = {pair: PairLinks([row[4] for row in its_rows]) for pair, its_rows in rows_of.items()}
        is_weighted = self._scope.selection.weight is not None
        play(part, self._edited.node_of, pairs, is_weighted)
        if self._strict and self._differs_from_plan(pairs):
            raise StalePlan

        id_of = {node: id for id, node in node_of.items()}
        usual = int if {type(weight) for weight in sample if weight is not None} == {int} else float
        values: dict[str, list[Any]] = {
            name: [] for name in ("reweighed", "weights", "deleted", "starts", "ends", "new_weights")
        }
        for pair, links in pairs.items():
            if not links.is_changed:
                continue
            attempt.changed += 1
            attempt.spread += [pair] * links.was_spread
            attempt.touched.update(id_of[node] for node in pair)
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
                values["new_weights"].append(_typed(weight, usual) if is_weighted else None)
        return values

    def _differs_from_plan(self, pairs: dict[Pair, PairLinks]) -> bool:
        ends, before = (column.tolist() for column in self._edited.edits[:2])
        planned = dict(zip(starmap(pair_of, ends), before, strict=True))
        return any(abs(pairs[pair].before - planned[pair]) > DRIFT * planned[pair] for pair in pairs.keys() & planned)


def link_locks(scope: Scope, result: str = "count(r) AS locked") -> list[str]:
    """The statements that lock `$pairs` and their ends, `$locked`."""
    first, again = (scope.statement("lock/relationships", result=each) for each in ("count(r) AS earlier", result))
    return [first, scope.statement("lock/nodes"), again]


def _typed(weight: float, kind: type) -> float:
    """An integer stays one wherever it can."""
    return int(weight) if kind is int and weight % 1 == 0 and weight < 2**63 else float(weight)
