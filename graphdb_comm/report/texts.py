"""Names and ids, as the page holds them."""

from __future__ import annotations

import numpy as np

LONGEST_NAME = 200


def texts(values: np.ndarray) -> list[str]:
    """Text even for numbers, since JavaScript would round a 64-bit id."""
    whole = ("" if value is None else str(value) for value in values.tolist())
    return [text if len(text) <= LONGEST_NAME else text[: LONGEST_NAME - 1] + "…" for text in whole]
