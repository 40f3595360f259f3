"""Node ids: integers where a file spells them all plainly, and otherwise what was typed or passed; or missing."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.names import PLAIN_INTEGER, Typed
from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import Where, listed, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.table import Table, text_of
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted

BLANKS = ("", r"\N")  # the second is how MySQL and PostgreSQL dump a null
# Among text, these can be names: NA is Namibia.
MARKERS = ("NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "Null", "null", "(null)", "NaN", "nan", "None", "nil", "-", "?")
Ends = tuple[np.ndarray, np.ndarray, np.ndarray]  # names, and each row's source and target among them
_UNSEEN = re.compile("[\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")  # marks with no width


def typed_names(texts: Sequence[str]) -> np.ndarray:
    numbers = _plain_integers(pa.chunked_array([texts], pa.string()))
    return np.fromiter(texts, object, len(texts)) if numbers is None else numbers


def is_missing(node: Any) -> bool:
    return node is None or node is pd.NA or node is pd.NaT or (isinstance(node, float | np.floating) and node != node)


def own_id(node: Any) -> Any:
    """A caller's id, with a NumPy scalar as the Python value that it equals."""
    return node.item() if isinstance(node, np.number | np.str_ | np.bool_) else node


def id_cells(table: Table, column: int) -> list[Any]:
    """A column's ids one by one, None where there is none."""
    cells = table.columns[column]
    missing = _missing_cells(cells).tolist()
    if table.from_file:
        return [None if gap else Typed(text) for text, gap in zip(text_of(cells).to_pylist(), missing, strict=True)]
    values = [None if gap else own_id(node) for node, gap in zip(cells, missing, strict=True)]
    if cells.dtype.kind == "f":  # pandas makes floats of integers with gaps
        return [int(node) if node is not None and node.is_integer() else node for node in values]
    return values


def doubts_about(names: np.ndarray) -> list[str]:
    """Ids stay as typed, so say when that may not be what the author of the file meant."""
    if names.dtype != object:
        return []
    texts = pa.array(names, pa.string())
    is_integer = pc.match_substring_regex(texts, f"^({PLAIN_INTEGER.pattern})$").to_numpy(zero_copy_only=False)
    doubts = []
    if len(names) / 2 < is_integer.sum() < len(names):
        doubts.append(f"ids are text because of {shown(names[is_integer.argmin()])}")
    folded = pc.utf8_lower(pc.utf8_trim_whitespace(pc.utf8_normalize(texts, "NFKC")))
    codes = pc.replace_substring_regex(folded, r"\.0*$", "").dictionary_encode().indices.to_numpy()
    if len(repeats := np.flatnonzero(codes != np.arange(len(codes)))):
        doubts.append(f"{shown(names[codes[repeats[0]]])} and {shown(names[repeats[0]])} are different nodes")
    return doubts


def warn_of_odd_ids(name: str, ids: Iterable[Any]) -> None:
    """Those that are most likely faults, and that nobody would notice in a listing."""
    texts = dict.fromkeys(id for id in ids if isinstance(id, str))
    if markers := [marker for marker in BLANKS + MARKERS if marker in texts]:
        fix = "If that stands for a missing value, empty its cells and pass --skip-incomplete"
        log.warning("%s: %s is read as a node. %s.", name, listed(markers), fix)
    firsts: dict[str, str] = {}
    seen = (" ".join((text if text.isascii() else normalize("NFC", _UNSEEN.sub("", text))).split()) for text in texts)
    if twins := [pair for pair in zip(map(firsts.setdefault, seen, texts), texts, strict=True) if pair[0] != pair[1]]:
        names = f"{twins[0][0][:60]!a} and {twins[0][1][:60]!a} look the same ({counted(len(twins), 'such pair')})"
        log.warning("%s: the nodes %s. If they are one, spell them alike.", name, names)


def table_ends(table: Table, source: int, target: int) -> Ends:
    """One column as both ends numbers a kind of node alone."""
    sources, targets, from_file = table.columns[source], table.columns[target], table.from_file
    first = _integers(sources, from_file)
    second = None if first is None else _integers(targets, from_file)
    if first is not None and second is not None:
        return _integer_ends(first, second)
    if from_file or all(isinstance(column.dtype, pd.StringDtype) for column in (sources, targets)):
        both = pa.chunked_array(text_of(sources).chunks + text_of(targets).chunks, pa.string())
        encoded = both.dictionary_encode().combine_chunks()
        codes, names = encoded.indices.to_numpy(), encoded.dictionary.to_numpy(zero_copy_only=False)
    else:
        codes, names = _object_codes(sources.tolist() + targets.tolist(), lambda at: table.where(at % len(sources)))
    if from_file and source != target:
        table.notes += doubts_about(names)
    return names, codes[: len(sources)], codes[len(sources) :]


def _integers(column: pd.Series, from_file: bool) -> np.ndarray | None:
    kind = column.dtype.kind
    if not len(column):
        return np.zeros(0, np.int64)
    if kind == "i" or (kind == "u" and column.max() < 2**63):
        return column.to_numpy(np.int64)
    if kind == "f":  # an array with weights, or a column that once had gaps
        values = column.to_numpy(np.float64)
        return values.astype(np.int64) if ((np.abs(values) <= 2**53) & (values == np.floor(values))).all() else None
    return _plain_integers(text_of(column)) if from_file else None


def _plain_integers(cells: pa.ChunkedArray) -> np.ndarray | None:
    numbers, done = np.empty(len(cells), np.int64), 0
    for chunk in cells.chunks:
        try:
            parsed = chunk.cast(pa.int64())
        except pa.ArrowInvalid:
            return None
        # Arrow also takes 007, -0 and 0x1F. Without signs or letters, only a leading zero can spoil the spelling.
        if pc.all(pc.ascii_is_decimal(chunk), min_count=0).as_py():
            padded = pc.and_(pc.starts_with(chunk, "0"), pc.greater(pc.binary_length(chunk), 1))
        else:
            padded = pc.not_equal(parsed.cast(pa.string()), chunk)
        if pc.any(padded).as_py():
            return None
        numbers[done : done + len(chunk)] = parsed.to_numpy()
        done += len(chunk)
    return numbers


def _integer_ends(sources: np.ndarray, targets: np.ndarray) -> Ends:
    low = min(int(sources.min(initial=0)), int(targets.min(initial=0)))
    high = max(int(sources.max(initial=0)), int(targets.max(initial=0)))
    if low < 0 or high > 8 * len(sources):
        codes, names = pd.factorize(np.concatenate([sources, targets]))
        return names, codes[: len(sources)].astype(np.int32), codes[len(sources) :].astype(np.int32)
    # Small ids index a table, which is several times quicker than hashing them.
    present = np.zeros(high + 1, bool)
    present[sources] = present[targets] = True
    position = np.cumsum(present, dtype=np.int32) - 1
    return np.flatnonzero(present).astype(np.int64), position[sources], position[targets]


def _object_codes(nodes: list[Any], where: Where) -> tuple[np.ndarray, np.ndarray]:
    position: dict[Any, int] = {}
    try:
        codes = np.array([position.setdefault(node, len(position)) for node in nodes], np.int32)
    except TypeError:
        for at, node in enumerate(nodes):
            check_hashable(node, where(at))
        raise
    return codes, name_array([own_id(node) for node in position])


def check_hashable(node: Any, place: str) -> None:
    try:
        hash(node)
    except TypeError:
        raise InputError(f"{place}: {shown(node)} cannot be an id. Use a number, a string or a tuple.") from None


def _missing_cells(column: pd.Series) -> np.ndarray:
    missing = column.isna().to_numpy()
    if column.dtype.kind not in "OU" or not (marked := column.isin(BLANKS + MARKERS).to_numpy(bool)).any():
        return missing
    others = pc.unique(text_of(column[~(missing | marked)]))
    are_numbers = pc.all(pc.match_substring_regex(others, r"^[-+]?\d[\d.:/ TZ+-]*$")).as_py()  # or dates
    return missing | (marked if are_numbers else column.isin(BLANKS).to_numpy(bool))


def keep_complete(table: Table, options: ReadOptions, **needed: int) -> None:
    """Drop the rows that have nothing in one of these columns, if the caller allows that."""
    gaps = {role: _missing_cells(table.columns[at]) for role, at in needed.items()}
    if (incomplete := np.logical_or.reduce(list(gaps.values()))).any():
        row = int(incomplete.argmax())
        role = next(role for role in gaps if gaps[role][row])
        cell = text_of(table.columns[needed[role]].iloc[row : row + 1])[0].as_py()
        fault = f"{table.where(row)} has no {role}{cell and f', only {cell}'}"
        skip_or_refuse(fault, int(incomplete.sum()), len(table), options)
        table.columns = [column[~incomplete] for column in table.columns]
        table.places = pd.Index(table.places)[~incomplete]


def skip_or_refuse(first_fault: str, count: int, total: int, options: ReadOptions) -> None:
    if count == total:
        raise InputError(f"{first_fault}. No row is complete, so fill them in, or check the columns.")
    if not options.skip_incomplete:
        raise InputError(f"{first_fault}. Fill it in, or pass --skip-incomplete to leave out such rows.")
    log.warning("%s. Left out: %s.", first_fault, counted(count, "incomplete row"))
