"""Changed summaries, as the rows that write them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.summaries import Summaries, SummaryChanges


class SummaryParameters(NamedTuple):
    whole: list[dict[str, Any]]  # for write/summaries
    counts: list[list[Any]]  # for write/summary_counts


def summary_parameters(
    changes: SummaryChanges,
    ids: np.ndarray,
    changed_ids: list[int],
    version: int,
    *,
    all_whole: bool,
    has_names: bool = False,
) -> SummaryParameters:
    """Those of `changed_ids` that are among `ids` are marked with the version."""
    marked = np.array(changed_ids, np.int64)
    marked = marked[np.isin(marked, ids)]
    others = changes.read.of(marked[changes.rows.rows_of(marked) < 0])
    rows = changes.rows.updated(others._replace(ancestors=others.ancestry(changes.rows.ancestors.shape[1])))
    stays = np.zeros(len(rows.ids), np.bool_) if all_whole or has_names else _keep_their_place(changes.read, rows)
    versions = np.full(len(rows.ids), None)
    versions[np.isin(rows.ids, marked)] = version
    parent_churn = np.where(rows.depth > 0, rows.parent_churn, np.array(None))
    counts = np.column_stack([column[stays].astype(object) for column in (*rows[:4], parent_churn, versions)])
    return SummaryParameters(_whole(rows.take(np.flatnonzero(~stays)), versions[~stays], has_names), counts.tolist())


def _keep_their_place(read: Summaries, rows: Summaries) -> np.ndarray:
    before = read.of(rows.ids)
    is_alike = (before.size > 0) & (before.parent == rows.parent) & (before.level == rows.level)
    return is_alike & (before.depth == rows.depth) & (before.ancestry(rows.ancestors.shape[1]) == rows.ancestors).all(1)


def _whole(summaries: Summaries, versions: np.ndarray, has_names: bool) -> list[dict[str, Any]]:
    rows = []
    for id, size, volume, churn, level, parent, parent_churn, name, up, version in zip(
        *(column.tolist() for column in (*summaries, versions)), strict=True
    ):
        row = {"id": id, "size": size, "volume": volume, "churn": churn}
        if level:
            row.update(level=level, parent=parent if parent >= 0 else None)
        else:
            row.update(ancestors=up or None, parent=up[0] if up else None, parent_churn=parent_churn if up else None)
        if version:
            row["changed"] = version
        if has_names:
            row["name"] = name
        rows.append(row)
    return rows
