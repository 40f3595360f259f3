"""How the rows of a pair of nodes make up its link."""

from __future__ import annotations

from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.kernels import TOLERANCE, sum_by
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.snapshot import HEAVIEST, Links
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted

FOR_NEGATIVES = (
    "--negative drop leaves such links out, and --negative repel keeps their ends apart (negative= in Python)"
)


class Weighing(NamedTuple):
    weighted: bool = True
    negative: str | None = None  # drop or repel; with neither, a negative weight is a fault
    min_weight: float | None = None

    @property
    def judges_sums(self) -> bool:
        return bool(self.negative or self.min_weight)

    def of_sums(self, sums: np.ndarray) -> np.ndarray:
        """The links' weights, with 0 for none."""
        if not self.weighted:
            return np.sign(sums)
        is_kept = (sums > 0) | (self.negative == "repel")
        return np.where(is_kept & (np.abs(sums) * (1 + TOLERANCE) >= (self.min_weight or 0)), sums, 0.0)

    def by_pair(self, rows: Links) -> tuple[Links, np.ndarray]:
        """Each pair once with its link's weight, and the place of each row's pair."""
        low, high = np.minimum(*rows[:2]).astype(np.int64), np.maximum(*rows[:2])
        pairs, place = numbered(low << 32 | high)
        sums, gross = (sum_by(place, weights, len(pairs)) for weights in (rows.weights, np.abs(rows.weights)))
        sums[np.abs(sums) <= TOLERANCE * gross] = 0
        return Links((pairs >> 32).astype(np.int32), pairs.astype(np.int32), self.of_sums(sums)), place

    def links(self, rows: Links) -> Links:
        links = self.by_pair(rows)[0]
        return links.take(links.weights != 0)


def checked_negative(value: Any) -> str | None:
    if not isinstance(value, str | None) or value not in (None, "", "refuse", "drop", "repel"):
        raise InputError(f"negative cannot be {value!r}. Choose drop, repel or refuse.")
    return value if value in ("drop", "repel") else None


def checked_min_weight(value: Any) -> float | None:
    if value is None or (isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= HEAVIEST):
        return float(value or 0) or None
    raise InputError(f"min_weight cannot be {value!r}. Give a number above 0, or 0 for no limit.")


def check_has_weights(weighing: Weighing) -> None:
    if weighing.judges_sums and not weighing.weighted:
        raise InputError("--negative and --min-weight go by the weights, and --unweighted ignores those. Give either.")


def note_direction(sources: np.ndarray, targets: np.ndarray, is_declared: bool = False) -> None:
    """Rows are taken for directed if they say so, or if some pair has them both ways."""
    opposite, is_rising = 0, sources < targets
    if is_rising.any() and not is_rising.all():
        keys = np.minimum(sources, targets).astype(np.int64) << 32 | np.maximum(sources, targets)
        keys = np.sort(keys << 1 | is_rising)
        opposite = int(np.count_nonzero((keys[1:] ^ keys[:-1]) == 1))
    if opposite or is_declared:
        both = f" Where links run both ways, as in {counted(opposite, 'pair')}, they count as one."
        log.info("Direction is dropped: a link ties its two ends alike.%s", both if opposite else "")
