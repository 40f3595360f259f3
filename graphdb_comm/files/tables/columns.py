"""Which column plays which part."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import listed, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.sample import NUMERIC, SAMPLE_ROWS
from graphdb_comm.files.tables.table import Table, text_of
from graphdb_comm.files.tables.vocabulary import (
    LINKS,
    OPERATIONS,
    ROW_NUMBERS,
    STRENGTHS,
    TIMES,
    WEIGHTS,
    Vocabulary,
    names_cost,
    operation_of,
    word_of,
)
from graphdb_comm.files.values.ids import BLANKS, MARKERS
from graphdb_comm.files.values.numbers import is_amount
from graphdb_comm.files.values.times import looks_like_times

_SPANS = ("start", "from", "von")  # these begin a span of time as often as a link
_holds_dates = partial(looks_like_times, by_order=False)  # the sources of a sorted file rise as a clock does


class Roles(NamedTuple):
    source: int
    target: int
    weight: int | None = None
    time: int | None = None
    op: int | None = None


def named_column(table: Table, flag: str, name: str | None) -> int | None:
    """The column that an option names."""
    if name is None:
        return None
    header = table.header or []
    for spelling in (str, word_of):
        found = [at for at, title in enumerate(header) if spelling(title) == spelling(name)]
        if found:
            return _only(table, found)
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(table.columns):
        return int(name) - 1
    known = f"one of {listed(header)}, or " if header else ""
    raise InputError(
        f"{table.name} has no column {shown(name)}. Give {flag} {known}a number from 1 to {len(table.columns)}."
    )


def usual_column(table: Table, words: Sequence[str], taken: Sequence[int | None]) -> int | None:
    header = [word_of(title) for title in table.header or []]
    for word in words:
        if found := [at for at, title in enumerate(header) if title == word and at not in taken]:
            return _only(table, found)
    return None


def numbered_columns(header: Sequence[str]) -> dict[str, list[int]]:
    """The runs such as e0, e1 and e2 by their stem, and the axes."""
    runs: dict[str, dict[int, int]] = {}
    for at, word in enumerate(map(word_of, header)):
        stem = word.rstrip("0123456789")
        if word in ("x", "y", "z"):
            runs.setdefault("xyz", {})[ord(word)] = at
        elif stem not in (word, "unnamed"):
            runs.setdefault(stem, {})[int(word[len(stem) :])] = at
    return {it: [run[n] for n in sorted(run)] for it, run in runs.items() if max(run) - min(run) == len(run) - 1 > 0}


def _only(table: Table, found: list[int]) -> int:
    if len(found) > 1:
        raise InputError(
            f"{table.name} has {table.title(found[0])} as columns {found[0] + 1} and {found[1] + 1}. "
            "Rename one, or choose by number, as in --target 3."
        )
    return found[0]


def end_columns(
    table: Table, vocabulary: Vocabulary, options: ReadOptions, taken: Sequence[int | None] = ()
) -> tuple[int, int]:
    """The source and the target, or the node and the community."""
    given = named_column(table, "--source", options.source), named_column(table, "--target", options.target)
    if given[0] is not None and given[1] is not None:
        ends = [given[0], given[1]]
    elif usual := vocabulary.find(table.header or []):
        if given[0] == usual[1] or given[1] == usual[0]:
            usual = usual[1], usual[0]
        ends = [default if at is None else at for at, default in zip(given, usual, strict=True)]
        for at in set(ends).difference(given):
            usual_column(table, [word_of((table.header or [])[at])], ())  # refuses a name that occurs twice
    else:
        ends = _unnamed_ends(table, vocabulary, given, taken)
    if ends[0] == ends[1] or set(ends) & set(taken):
        raise InputError(f"{table.name}: one column has two parts. Give --source and --target a column each.")
    return ends[0], ends[1]


def _unnamed_ends(
    table: Table, vocabulary: Vocabulary, given: tuple[int | None, int | None], taken: Sequence[int | None]
) -> list[int]:
    free = [at for at in range(len(table.columns)) if at not in (*given, *taken)]
    wanted = given.count(None)
    is_clear = len(free) >= wanted
    if table.header:
        words = [word_of(title) for title in table.header]
        free = [at for at in free if words[at] not in (*WEIGHTS, *TIMES, *OPERATIONS)]
        # A table of nodes starts with an id too, but its other columns have nothing in common.
        is_indexed = len(free) > wanted and words[free[0]] in ROW_NUMBERS and is_unique(table.columns[free[0]])
        if is_indexed and (words[free[0]] != "id" or (wanted == 2 and only_these_share_values(table, free[1:]))):
            free = free[1:]
        is_clear = len(free) == wanted or (len(free) > wanted == 2 and only_these_share_values(table, free))
    if not is_clear:
        first, second = vocabulary.roles
        found = f"the columns {listed(table.header)}" if table.header else f"{len(table.columns)} column"
        fix = "Name them with --source and --target" if len(table.columns) > 1 else "Check the file, or set --delimiter"
        if vocabulary is LINKS and (pair := _likely_ends(table, free)):
            fix += f", such as --source {pair[0] + 1} --target {pair[1] + 1}"
        raise InputError(f"{table.name} has {found}, and it is unclear where the {first} and {second} are. {fix}.")
    return [free.pop(0) if column is None else column for column in given]


def is_unique(column: pd.Series) -> bool:
    return len(pc.unique(text_of(column))) == len(column)


def _likeness(table: Table, columns: list[int]) -> dict[tuple[int, int], float]:
    """For each two of these columns, the share of their values that both hold."""
    values = {at: some_values(table.columns[at], 100_000) for at in columns[:6]}
    return {(a, b): len(values[a] & values[b]) / max(1, len(values[a] | values[b])) for a, b in combinations(values, 2)}


def only_these_share_values(table: Table, free: list[int]) -> bool:
    """Whether the first two columns name the same things, and no other column does so better."""
    first, *others = _likeness(table, free).values()
    return not len(table) or first > max(others, default=0)


def _likely_ends(table: Table, free: list[int], least: float = 0.2) -> tuple[int, int] | None:
    varied = [at for at in free[:8] if len(some_values(table.columns[at])) > 4 and not _holds_dates(table.columns[at])]
    shares = {pair: share for pair, share in _likeness(table, varied).items() if share > least}
    return next((pair for pair, share in shares.items() if share > 0.9 * max(shares.values())), None)


def _rises(column: pd.Series) -> bool:
    values = pd.to_numeric(pd.Series(text_of(column.iloc[:2000]).to_pylist()), errors="coerce")
    return values.is_monotonic_increasing and values.nunique() > 5


def _refuse_other_ends(table: Table, source: int, target: int, rest: list[int]) -> None:
    """Ends that were taken by their place, or as `start` and `end`, may be times or the numbers of records."""
    first, second, third = (table.columns[at] for at in (source, target, rest[0]))
    if LINKS.find(table.header or []) and not (word_of(table.title(source)) in _SPANS and _holds_dates(first)):
        return
    shared, thirds = _likeness(table, [source, target])[source, target], some_values(third)
    # Small ids and whole weights have values in common by chance, so an innocent first column takes more to unseat.
    least = 0.2 if _holds_dates(first) or is_unique(first) else max(0.5, min(2 * shared, 0.9))
    pair = _likely_ends(table, [source, target, *rest], least)
    # Two kinds of node share no values. But only in a ring or a tree does each node start exactly one row.
    counts_rows = shared < 0.8 and _rises(first) and is_unique(first) and len(thirds) > 3 and "." not in "".join(thirds)
    if pair is None and (counts_rows or (_holds_dates(first) and not shared and not _holds_dates(second))):
        pair = target, rest[0]
    if pair and pair != (source, target):
        raise InputError(
            f"{table.name}: {table.title(target if source in pair else source)} may hold times or record numbers, "
            f"and no nodes. Pass --source {pair[0] + 1} --target {pair[1] + 1} if those are the ends of a link, "
            f"or else --source {source + 1} --target {target + 1}."
        )


def link_roles(
    table: Table, options: ReadOptions, *, timed: bool = False, with_op: bool = False, keeps_rest: bool = False
) -> Roles:
    """The columns of a table of links. Adds them to its notes."""
    weight = None if options.unweighted else named_column(table, "--weight", options.weight)
    time = named_column(table, "--time", options.time)
    source, target = end_columns(table, LINKS, options, (weight, time))
    later = [at for at in range(max(source, target) + 1, len(table.columns)) if at not in (weight, time)]
    if later and not (options.source or options.target):
        _refuse_other_ends(table, source, target, later)
    if weight is None and not options.unweighted:
        weighty = [word for word in map(word_of, table.header or []) if re.fullmatch(r".*weight|weight[^e].*", word)]
        weight = usual_column(table, (*WEIGHTS, *weighty), (source, target, time))
        _refuse_cost(table, weight)
    if timed and time is None:
        time = usual_column(table, TIMES, (source, target, weight))
    op = usual_column(table, OPERATIONS, (source, target, weight, time)) if with_op else None

    rest = [at for at in range(len(table.columns)) if at not in (source, target, weight, time, op)]
    if timed and time is None:
        time = _time_column(table, rest, source)
    if with_op and op is None:
        op = _op_column(table, rest, weight)
    rest = [at for at in rest if at not in (time, op)]
    if weight is None and rest and not options.unweighted:
        if not table.header:
            if options.source or options.target:
                rest = [at for at in rest if _may_weigh(table.columns[at], at in later)]
            weight = _weight_column(table, rest, with_op) if rest else None
        else:
            needs_weights = options.negative in ("drop", "repel") or bool(options.min_weight)
            numeric = [at for at in rest if (needs_weights or at > target) and _holds_amounts(table, at)]
            if numeric and (needs_weights or with_op or not (LINKS.find(table.header) or options.source)):
                weight = next((at for at in numeric if not names_cost(table.header[at])), numeric[0])
                _refuse_cost(table, weight)
                if not (needs_weights and len(numeric) == 1 and STRENGTHS.search(word_of(table.header[weight]))):
                    raise InputError(
                        f"{table.name}: it is unclear whether {table.title(weight)} holds the weights. "
                        f"Pass --weight {weight + 1} if it does, or else --unweighted."
                    )
    roles = Roles(source, target, weight, time if timed else None, op)
    hint = " (--weight names the weights)" if weight is None and not options.unweighted else ""
    note_roles(table, roles._asdict(), hint, "kept" if keeps_rest else "ignored")
    return roles


def _refuse_cost(table: Table, column: int | None) -> None:
    if column is not None and table.header and names_cost(table.header[column]):
        raise InputError(
            f"{table.name}: {table.title(column)} seems to be a distance or a cost, which is not a strength: a heavy "
            "link is a close one. Add a column weight, such as 1 / (1 + distance), or pass --unweighted and no "
            f"--min-weight, or --weight {column + 1} if more does mean closer."
        )


def note_roles(table: Table, roles: dict[str, int | None], hint: str = "", fate: str = "ignored") -> None:
    titles = {role: table.title(at) for role, at in roles.items() if at is not None}
    parts = [role if title.lower() == repr(role) else f"{role} = {title}" for role, title in titles.items()]
    table.notes.append(f"columns {', '.join(parts)}" if table.header else ", ".join(parts))
    if rest := [at for at in range(len(table.columns)) if at not in roles.values()]:
        table.notes.append(f"{fate} {table.titles(rest)}{hint}")


def some_values(column: pd.Series, rows: int = 50 * SAMPLE_ROWS) -> set[str]:
    return set(pc.unique(text_of(column.iloc[:rows])).to_pylist()).difference(BLANKS, MARKERS)


def _has_numbers(column: pd.Series) -> bool:
    return any(map(NUMERIC.fullmatch, some_values(column)))


def _op_column(table: Table, rest: list[int], weight: int | None) -> int | None:
    """Whatever it is called, a column of "add" and "delete" must not be ignored."""
    for at in rest:
        if any(map(operation_of, some_values(table.columns[at]))):
            return at
    is_fourth = not table.header and len(rest) + (weight is not None) > 1
    return rest[-1] if is_fourth and not _has_numbers(table.columns[rest[-1]]) else None


def _holds_amounts(table: Table, at: int) -> bool:
    values, word = some_values(table.columns[at]), word_of((table.header or [])[at])
    is_numeric = 2 * sum(map(is_amount, values)) >= len(values) > 0
    return is_numeric and word not in (*TIMES, *ROW_NUMBERS) and not looks_like_times(table.columns[at])


def _time_column(table: Table, rest: list[int], source: int) -> int:
    likely = [at for at in rest if looks_like_times(table.columns[at])]
    if len(likely) == 1:
        return likely[0]
    if len(rest) == 1 and not table.header and not looks_like_times(table.columns[source]):
        return rest[0]
    if not rest:
        raise InputError(f"{table.name} has no column of times. Give it the columns source,target,time.")
    raise InputError(f"{table.name}: it is unclear which column holds the times. Name it with --time.")


def _may_weigh(column: pd.Series, follows_ends: bool) -> bool:
    """What comes before the ends is more often a time or a record's number."""
    values = some_values(column)
    is_record = len(column) >= 8 and all(map(str.isdigit, values)) and is_unique(column)
    return any(map(is_amount, values)) and (follows_ends or not (is_record or _rises(column) or _holds_dates(column)))


def _weight_column(table: Table, rest: list[int], of_changes: bool) -> int:
    """With no header, the column after the ends, unless something speaks against it."""
    column, number = table.columns[rest[0]], rest[0] + 1
    if looks_like_times(column):
        if_times = "Add the header source,target,time" if of_changes else f"Pass --time {number}"
        raise InputError(
            f"{table.name} has no header, and column {number} ({shown(column.iloc[0])}, ...) looks like times. "
            f"{if_times} if it is, or pass --weight {number} if it holds weights."
        )
    rivals = [at for at in rest[1:] if _has_numbers(table.columns[at]) and not looks_like_times(table.columns[at])]
    if rivals:
        row = int(np.argmax(pc.not_equal(text_of(table.columns[rivals[0]]), "").to_numpy()))
        raise InputError(
            f"{table.where(row)}: with no header, the weight could be column {number} or {rivals[0] + 1}. "
            "Name it with --weight, or pass --unweighted."
        )
    return rest[0]
