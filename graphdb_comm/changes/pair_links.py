"""What changes do to the relationships between two nodes. The plan and the write both go by this."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from graphdb_comm.core.changes import Change
from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.core.snapshot import DRIFT, HEAVIEST
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.errors import InputError

Pair = tuple[int, int]  # the lower node first
OTHER_TYPE = object()  # in the place of the weight of a relationship that only a delete touches


class Relationship(NamedTuple):
    type: str
    weight: Any  # as the selection reads it; None for none


class PairSum(NamedTuple):
    """Of a pair's relationships."""

    total: float = 0.0  # of their weights, before `min_weight` and `negative`
    relationships: int = 0  # those that weigh more than 0


Sums = dict[Pair, PairSum]


class SeveralRelationships(InputError):
    """A change would give one new weight to a pair that has several relationships."""

    def __init__(self, source: Any, target: Any, where: str) -> None:
        super().__init__(source, target, where)
        self.source, self.target, self._where = source, target, where

    def __str__(self) -> str:
        return (
            f"The pair {self.source!r} - {self.target!r} has several relationships, and the change at {self._where} "
            "would overwrite their weights. To add one more, use the op append. To replace them all by one, delete "
            "the link (weight 0) and then set the new weight."
        )


def pair_of(one: int, other: int) -> Pair:
    return (one, other) if one < other else (other, one)


class PairLinks:
    """`stored` has each relationship's weight, or None. One that is no weight counts as 0, and is left as it is."""

    def __init__(self, weighing: Weighing, stored: Sequence[Any] = ()) -> None:
        self.stored, self._weighted = stored, weighing.weighted
        self._lightest = -HEAVIEST if weighing.negative else 0
        self.weights = [1 if weight is None else weight for weight in stored]  # of those, and then of new ones
        self.deleted = False  # the stored ones
        self.direction: Pair | None = None  # as first written
        self.before = self.total

    def _is_weight(self, value: Any) -> bool:
        return type(value) in (int, float) and self._lightest <= value <= HEAVIEST

    @property
    def _counted(self) -> list[int]:
        first = len(self.stored) if self.deleted else 0
        return [at for at in range(first, len(self.weights)) if self._is_weight(self.weights[at])]

    @property
    def _bad(self) -> list[int]:
        return [
            at for at, weight in enumerate(self.weights) if weight is not OTHER_TYPE and not self._is_weight(weight)
        ]

    @property
    def total(self) -> float:
        return sum(self.weights[at] for at in self._counted)

    @property
    def sum(self) -> PairSum:
        return PairSum(self.total, sum(self.weights[at] > 0 for at in self._counted))

    @property
    def added(self) -> list[float]:
        return self.weights[len(self.stored) :]

    @property
    def is_changed(self) -> bool:
        return bool(self.added) or self.deleted or not _is_same(self.before, self.total)

    def delete(self) -> None:
        self.deleted = bool(self.stored)
        del self.weights[len(self.stored) :]

    def play(self, change: Change) -> None:
        # As an integer, a whole number leaves an integer exact, and a float a float.
        weight = int(change.weight) if change.weight % 1 == 0 and abs(change.weight) < 2**63 else change.weight
        if change.op == "append":
            self.weights.append(weight if self._weighted else 1)
        elif change.op == "set" and not weight:
            self.delete()
        elif not self._weighted:
            if weight < 0:
                raise InputError(
                    f"The change at {change.where} lowers a weight, but the analysis is unweighted. Set it to 0."
                )
            if weight and not self.total:
                self.deleted &= OTHER_TYPE in self.stored  # they are kept after all, with their other properties
                self.weights += [] if self.total else [1]
        elif change.op == "set":
            self._reweigh(weight, change)
        elif weight:
            total = self._sum_with(weight, change)
            if total or len(self._counted) > 1:  # a sum that cancels is no order to delete several
                self._reweigh(total, change)
            else:
                self.delete()

    def _sum_with(self, weight: float, change: Change) -> float:
        present, link = self.total, f"the link {change.source!r} - {change.target!r}"
        if self._bad and not self.deleted and not self._counted:
            raise InputError(
                f"The change at {change.where} adds to {link}, whose weight is {self.stored[self._bad[0]]!r}. "
                "Use the op set."
            )
        total = present + weight
        if abs(total) <= TOLERANCE * abs(present) and (present % 1 or weight % 1):
            return 0  # what is left when a sum is taken away in parts
        if not self._lightest <= total <= HEAVIEST:
            raise InputError(
                f"The change at {change.where} would take {link} from {present:g} to {total:g}. "
                f"A weight is a number from {self._lightest:g} to {HEAVIEST:g}."
            )
        return total

    def _reweigh(self, total: float, change: Change) -> None:
        if self.deleted and not self.added and len(self.stored) == 1 and self.stored[0] is not OTHER_TYPE:
            self.deleted = False  # it is kept after all, with its other properties
        rewritten = self._counted or ([] if self.deleted else self._bad)
        if len(rewritten) < 2:
            at = rewritten[0] if rewritten else len(self.weights)
            self.weights[at : at + 1] = [total]
        elif not _is_same(self.total, total):
            raise SeveralRelationships(change.source, change.target, change.where)


def _is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-14) and abs(one - other) < 1


def play(
    changes: Sequence[Change], node_of: Mapping[Any, int], pairs: dict[Pair, PairLinks], weighing: Weighing
) -> None:
    """Play the changes in order. `pairs` holds all that are linked and that they touch, and gains the others."""
    pairs_at: dict[int, set[Pair]] = defaultdict(set)
    for pair in pairs:
        pairs_at[pair[0]].add(pair)
        pairs_at[pair[1]].add(pair)
    for change in changes:
        source = node_of[change.source]
        if change.op == "remove_node":
            for pair in pairs_at[source]:
                pairs[pair].delete()
        elif change.target is not None and (target := node_of[change.target]) != source:
            pair = pair_of(source, target)
            pairs_at[source].add(pair)
            pairs_at[target].add(pair)
            links = pairs.get(pair) or pairs.setdefault(pair, PairLinks(weighing))
            links.direction = links.direction or (source, target)
            links.play(change)


def are_alike(one: Sums, other: Sums, weighing: Weighing) -> bool:
    """Whether they make the same links. A pair that is left out has no relationship."""
    for pair in one.keys() | other.keys():
        own, its = one.get(pair, PairSum()), other.get(pair, PairSum())
        if not weighing.judges_sums and own.relationships != its.relationships:
            return False
        if weighing.weighted and not math.isclose(own.total, its.total, rel_tol=DRIFT):
            return False
    return True
