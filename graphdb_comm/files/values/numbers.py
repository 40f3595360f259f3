"""Numbers as people spell them, and the rules for weights."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphdb_comm.core.weighing import FOR_NEGATIVES
from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import Where, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.sample import NUMERIC
from graphdb_comm.files.tables.table import Table, cell_text, objects, text_of
from graphdb_comm.files.values.ids import BLANKS
from graphdb_comm.runtime.wording import counted

Weights = tuple[np.ndarray | None, int]  # of the links, and how many were missing

_HEAVIEST = 1e150  # squares of sums stay finite
_NUMBER_TYPES = (Real, Decimal, np.bool_, type(None))
_GROUP_MARKS = "'’ \xa0\u202f\u2009"
_SPELLINGS = {
    point: re.compile(
        rf"[-+]?(([0-9]+|[1-9][0-9]{{0,2}}([{group}{_GROUP_MARKS}][0-9]{{3}})+{lakhs})"
        rf"([{point}][0-9]*)?|[{point}][0-9]+)([eE][-+]?[0-9]+)?"
    )
    for point, group, lakhs in ((".", ",", "|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}"), (",", ".", ""))
}
_CURRENCY = re.compile(r"[A-Z]{0,2}[$£¥\u20a0-\u20bf]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|PLN|SEK|NOK|zł|kr")
_AMOUNT = re.compile(rf"\(?[-+−]?[.,]?\d[\d.,{_GROUP_MARKS}]*([eE][-+]?\d+|%|(?<=\s)[^\W\d]{{1,3}})?\)?")
_DOTTED_THOUSANDS = r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$"


class Numbers(NamedTuple):
    values: np.ndarray  # NaN where the cell is missing or not a number
    missing: np.ndarray


def is_amount(text: str) -> bool:
    """Whether a person would take the cell for a quantity or a date, even if it cannot be read as one."""
    return bool(NUMERIC.fullmatch(text) or _AMOUNT.fullmatch(_CURRENCY.sub("", text[:60]).strip()))


def read_numbers(
    column: pd.Series, where: Where, notes: list[str], decimal: str | None, delimiter: str | None = None
) -> Numbers:
    if column.dtype.kind in "iufb":
        return Numbers(column.to_numpy(np.float64, na_value=np.nan), column.isna().to_numpy())
    if column.dtype == object and all(issubclass(kind, _NUMBER_TYPES) for kind in set(map(type, column))):
        with suppress(OverflowError, ValueError, TypeError):
            return Numbers(np.array(column.tolist(), np.float64), column.isna().to_numpy())
    cells = text_of(column)
    is_empty = pc.is_in(cells, pa.array(BLANKS))
    missing = is_empty.to_numpy()
    doubts_points = decimal is None and _could_be_thousands(cells, delimiter)
    if decimal != "," and not doubts_points:
        with suppress(pa.ArrowInvalid):
            filled = pc.if_else(is_empty, None, cells) if missing.any() else cells
            return Numbers(filled.cast(pa.float64()).to_numpy(), missing)
    encoded = cells.dictionary_encode().combine_chunks()
    codes = encoded.indices.to_numpy()
    texts = [text.strip().replace("−", "-") for text in encoded.dictionary.to_pylist()]
    if currency := next(filter(None, map(_CURRENCY.search, texts)), None):  # a second one stays, and is refused
        unit = re.compile(rf"^([-+]?){re.escape(currency[0])}\s*|\s*{re.escape(currency[0])}$")
        texts = [unit.sub(r"\1", text) for text in texts]
        notes.append(f"amounts in {currency[0]}")
        doubts_points = decimal is None and _could_be_thousands(pa.chunked_array([texts], pa.string()), delimiter)
    readings = {point: np.array([_number(text, point) for text in texts]) for point in decimal or ".,"}
    point = decimal or _decimal_mark(texts, readings, lambda at: where(int(np.argmax(codes == at))), doubts_points)
    if point == ",":
        notes.append("decimal commas")
    return Numbers(readings[point][codes], missing)


def _could_be_thousands(cells: pa.ChunkedArray, delimiter: str | None) -> bool:
    """Whether every point has three digits after it, and the file gives a reason to suspect what that means."""
    dotted = cells.filter(pc.match_substring(cells, "."))
    if not all(pc.all(pc.match_substring_regex(part, _DOTTED_THOUSANDS)).as_py() for part in (dotted[:100], dotted)):
        return False
    # A program writes either 2.000 and 1.200, or 2 and 1.2.
    is_mixed = pc.any(pc.match_substring_regex(cells, "^[0-9]{1,3}$")).as_py()
    return delimiter == ";" or (is_mixed and (delimiter == "\t" or pc.any(pc.ends_with(dotted, "0")).as_py()))


def _number(text: str, point: str) -> float:
    if not _SPELLINGS[point].fullmatch(text):
        return np.nan
    return float(re.sub(rf"[^-+0-9eE{point}]", "", text).replace(",", "."))


def _decimal_mark(texts: list[str], readings: dict[str, np.ndarray], where: Where, doubts_points: bool) -> str:
    """The mark that some cell proves. Cells that need the other one then fail as not being numbers."""
    by_point, by_comma = np.isfinite(readings["."]), np.isfinite(readings[","])
    proof = np.flatnonzero(by_point != by_comma)
    if len(proof):
        return "." if by_point[proof[0]] else ","
    for at in np.flatnonzero(by_point & (readings["."] != readings[","])).tolist():
        if doubts_points or "," in texts[at]:
            low, high = sorted(abs(reading[at]) for reading in readings.values())
            raise InputError(
                f"{where(at)}: {shown(texts[at])} could be {low:g} or {high:g}. "
                "Pass --decimal comma or --decimal point."
            )
    return "."


def table_weights(table: Table, column: int | None, options: ReadOptions) -> Weights:
    if options.unweighted:
        return None, 0
    if column is None:
        return np.ones(len(table)), 0
    cells = table.columns[column]
    numbers = read_numbers(cells, table.where, table.notes, options.decimal, table.delimiter)
    return _checked(numbers, cells, table.where, table.notes, options)


def listed_weights(values: Sequence[Any], where: Where, notes: list[str], options: ReadOptions) -> Weights:
    """As `table_weights`, for values of which only None is missing."""
    if options.unweighted:
        return None, 0
    if all(value is None for value in values):
        return np.ones(len(values)), 0
    cells = objects(values)
    numbers = read_numbers(cells, where, notes, options.decimal)
    missing = numbers.missing.copy()
    missing[missing] = [not cell_text(values[at]) for at in np.flatnonzero(missing).tolist()]
    return _checked(Numbers(numbers.values, missing), cells, where, notes, options)


def check_weights(values: np.ndarray, where: Where, options: ReadOptions) -> None:
    _checked(Numbers(values, np.zeros(len(values), bool)), pd.Series(values), where, [], options)


def _checked(numbers: Numbers, cells: pd.Series, where: Where, notes: list[str], options: ReadOptions) -> Weights:
    weights = np.where(numbers.missing, 1.0, numbers.values)
    is_sound = ((weights >= 0) | bool(options.negative)) & np.isfinite(weights)
    if not is_sound.all():
        row = int(is_sound.argmin())
        fault = fault_of(weights[row])
        correction = "Correct it, pick other weights with --weight, or ignore them with --unweighted"
        fix = FOR_NEGATIVES if fault == "negative" else correction
        raise InputError(f"{where(row)}: the weight {shown(cells.iloc[row])} is {fault}. {fix}.")
    if len(weights) and abs(weights[row := int(np.abs(weights).argmax())]) > _HEAVIEST:
        raise InputError(
            f"{where(row)}: the weight {weights[row]:g} is too large to add up. "
            "Scale the weights down, or ignore them with --unweighted."
        )
    missing = int(numbers.missing.sum())
    if missing:
        notes.append(f"{counted(missing, 'missing weight')} taken as 1")
    return weights, missing


def fault_of(weight: float) -> str:
    return "not a number" if weight != weight else "infinite" if abs(weight) == np.inf else "negative"
