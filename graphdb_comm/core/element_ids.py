"""Neo4j's element ids, held compactly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

# Arrow's own pool keeps tens of megabytes for each thread that has used it.
_POOL = pa.system_memory_pool()


@dataclass(frozen=True)
class ElementIds:
    """An element id is opaque, but in practice a fixed prefix and a number. Where that holds, the numbers alone are
    kept, in a twelfth of the memory. Where it does not, or the ids are few, they stay text."""

    values: np.ndarray  # int64 under a prefix; else objects
    prefix: str | None = None

    @staticmethod
    def plain(texts: Sequence[str]) -> ElementIds:
        return ElementIds(np.fromiter(texts, object, len(texts)))

    @staticmethod
    def joined(parts: Sequence[ElementIds]) -> ElementIds:
        parts = [part for part in parts if len(part)] or parts
        if len({part.prefix for part in parts}) == 1:
            return ElementIds(np.concatenate([part.values for part in parts]), parts[0].prefix)
        return ElementIds.plain([text for part in parts for text in part.tolist()])

    def packed(self) -> ElementIds:
        if self.prefix is not None:
            return self
        texts = self.tolist()
        prefix = texts[0][: texts[0].rfind(":") + 1] if texts else ""
        numbers = numbers_after(prefix, texts)
        return self if numbers is None else ElementIds(numbers, prefix)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, nodes: np.ndarray | list[int] | slice) -> ElementIds:
        return ElementIds(self.values[nodes], self.prefix)

    def tolist(self) -> list[str]:
        prefix, values = self.prefix, self.values.tolist()
        return values if prefix is None else [f"{prefix}{number}" for number in values]

    def storage_order(self) -> np.ndarray:
        """The positions by `lock_rank`."""
        if self.prefix is not None:
            return np.argsort(self.values, kind="stable").astype(np.int32)
        ranks = list(map(lock_rank, self.tolist()))
        return np.array(sorted(range(len(ranks)), key=ranks.__getitem__), np.int32)


def lock_rank(element_id: str) -> tuple[int, str]:
    """Every job locks in this order, which is also that of the server's storage."""
    return len(element_id), element_id


def numbers_after(prefix: str, texts: list[str]) -> np.ndarray | None:
    """None unless every text is the prefix and then a number, written as Python would write it."""
    array = pa.array(texts, pa.binary(), memory_pool=_POOL)
    if not pc.all(pc.starts_with(array, prefix, memory_pool=_POOL), min_count=0).as_py():
        return None
    digits = pc.binary_slice(array, len(prefix.encode()), 2**31 - 1, memory_pool=_POOL)
    try:
        numbers = pc.cast(digits, pa.int64(), memory_pool=_POOL).to_numpy()
    except pa.ArrowInvalid:
        return None
    # The cast also takes a sign, leading zeros and 0x.
    is_odd = pc.less(digits, b"1", memory_pool=_POOL)
    return numbers if set(digits.filter(is_odd).to_pylist()) <= {b"0"} else None
