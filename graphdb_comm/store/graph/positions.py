"""From element ids to positions in a list of nodes, a page at a time."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from graphdb_comm.core.element_ids import ElementIds


class Positions:
    """Packed ids are looked up by number, which is several times faster than a dict of strings."""

    def __init__(self, element_ids: ElementIds) -> None:
        self._element_ids = element_ids
        if element_ids.prefix is not None:
            self._by_number = pd.Index(element_ids.values)
            self._by_number.get_indexer(element_ids.values[:1] - 1)  # builds the table, before threads share it

    def of(self, element_ids: ElementIds) -> np.ndarray:
        """-1 for one that is not in the list."""
        if self._element_ids.prefix is not None and (packed := element_ids.packed()).prefix == self._element_ids.prefix:
            return self._by_number.get_indexer(packed.values).astype(np.int32)
        return np.array([self._by_text.get(element_id, -1) for element_id in element_ids.tolist()], np.int32)

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {text: at for at, text in enumerate(self._element_ids.tolist())}
