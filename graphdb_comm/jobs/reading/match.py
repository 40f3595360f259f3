"""`match`: the communities that a new node would be tied to."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.reading.levels import chosen_level, is_named
from graphdb_comm.jobs.reading.listings import whole_number
from graphdb_comm.jobs.reading.question import Names, Question, check_against, newcomer_of
from graphdb_comm.jobs.reading.view import View, viewing
from graphdb_comm.results.communities import Level
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted, series
from graphdb_comm.sources.building import source_for_newcomers
from graphdb_comm.sources.newcomer import BY_LINK, BY_VECTOR, Newcomer, Ties
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.analysis.summary_properties import read_summary_properties
from graphdb_comm.store.graph.selection import as_names

_NAMED = 5  # neighbours, and shared nodes, in one reason
_OWN_COLUMNS = ("community", "score", "size", "because")


@dataclass
class _Pull:
    """Of one community."""

    weight: float = 0.0
    ties: list[tuple[int, float, int]] = field(default_factory=list)


class _Answer(NamedTuple):
    columns: dict[str, np.ndarray]
    attrs: dict[str, Any]
    names: Names
    is_current: bool


def match(
    analysis: NamedAnalysis, question: Question, tenant: Any, level: Level, top: int | None, properties: Any
) -> pd.DataFrame:
    if top is not None and whole_number(top, "top is a number of communities") < 1:
        raise InputError(f"top cannot be {top!r}. Give a number from 1.")
    wanted = list(dict.fromkeys(["title", *as_names(properties, "property")]))
    for name in set(wanted).intersection(_OWN_COLUMNS):
        raise InputError(f"The answer has a column {name} already. Leave that out of the properties.")

    def answer_at(state: AnalysisState) -> _Answer:
        check_against(question, state.selection, analysis.name)
        links = bool(question.shares) or question.vector is not None
        with viewing(analysis, tenant, links=links, result=is_named(level), state=state) as view:
            return _answer(view, question, level, top, wanted)

    # The version of the last answer is mostly still the last, and reading the summaries tells if it is not.
    answer, states = None, analysis.database.last_matched
    if state := states.get(analysis.name):
        with suppress(InputError):
            answer = answer_at(state)
    if not answer or not answer.is_current:
        state = states[analysis.name] = analysis.finished()
        answer = answer_at(state)
    _tell_of_unknown(answer.names)
    frame = pd.DataFrame(answer.columns, copy=False)
    frame.attrs = answer.attrs
    return frame


def _answer(view: View, question: Question, level: Level, top: int | None, properties: list[str]) -> _Answer:
    analysis, model, now = view.analysis, view.model, view.model.communities.now
    newcomer, names = newcomer_of(view, question)
    if view.tenant_row is None and view.state.selection.partition_by:
        view = view.of_tenant(model.tenants.now.name[newcomer.tenant])
    at = min(chosen_level(view, level).number, view.top)
    source = source_for_newcomers(view.state.selection, analysis.database.vector_cache(analysis.name))
    ties = source.would_link(analysis.reader(view.scope), model, newcomer)

    pulls = _pulls(view, ties, at)
    total = float(ties.weights[(ties.weights > 0) & (model.memberships.counts(ties.nodes) > 0)].sum())
    # Of two that pull alike, the lighter does so by less chance.
    ranked = sorted(
        (row for row, pull in pulls.items() if pull.weight > TOLERANCE * total),
        key=lambda row: (-round(pulls[row].weight / total, 9), now.volume[row], now.id[row]),
    )
    rows = np.array(ranked[:top], np.int64)
    ids, scale = now.id[rows].tolist(), model.tenants.now.vector_scale[newcomer.tenant]
    values, token = read_summary_properties(view.scope, ids, at, properties)
    by_property = [_objects(values[id][at] if id in values else None for id in ids) for at in range(len(properties))]
    columns = {
        "community": now.id[rows],
        "score": np.array([min(pulls[row].weight / total, 1.0) for row in ranked[:top]]),
        "size": now.size[rows],
        "title": by_property[0],
        "because": _objects(_because(pulls[row].ties, names, scale) for row in ranked[:top]),
    }
    if "known" in view.state.options:
        columns["name"] = now.name[rows]
    columns |= dict(zip(properties[1:], by_property[1:], strict=True))
    attrs = {"count": len(ranked), "version": view.state.version} | _passed_over(view, newcomer, ties, names)
    return _Answer(columns, attrs, names, token == view.state.head.token)


def _pulls(view: View, ties: Ties, level: int) -> dict[int, _Pull]:
    """By the model's row. A link counts in full for each community of its other end, as it does in a member's score."""
    held, pulls = view.model.memberships.of(ties.nodes), defaultdict[int, _Pull](_Pull)
    communities = view.model.lines(held.targets)[:, level] if level else held.targets
    rows = list(zip(*(column.tolist() for column in ties), strict=True))
    for tie, community in dict.fromkeys(zip(held.owners.tolist(), communities.tolist(), strict=True)):
        pulls[community].weight += rows[tie][1]
        pulls[community].ties.append(rows[tie])
    return pulls


def _because(ties: list[tuple[int, float, int]], names: Names, vector_scale: float) -> str:
    parts = []
    for verb, sign in (("linked to", 1), ("repelled by", -1)):
        if linked := [str(names.nodes[node]) for node, weight, cause in ties if cause == BY_LINK and weight * sign > 0]:
            parts.append(f"{verb} {_listed(linked)}")
    if counts := Counter(str(names.shared[cause]) for _, _, cause in ties if cause >= 0):
        parts.append("shares " + _listed([f"{name} with {counted(n, 'member')}" for name, n in counts.most_common()]))
    if near := [weight / vector_scale for _, weight, cause in ties if cause == BY_VECTOR]:
        parts.append(f"near {counted(len(near), 'member')} by vector, with a similarity of up to {max(near):.2f}")
    return "; ".join(parts)


def _listed(texts: list[str]) -> str:
    return series(texts if len(texts) <= _NAMED else [*texts[:_NAMED], f"{len(texts) - _NAMED:,} more"])


def _passed_over(view: View, newcomer: Newcomer, ties: Ties, names: Names) -> dict[str, list[Any]]:
    model, kinds, table = view.model, view.state.selection.shared_kinds, view.model.shared.now
    crowded = [row for row in names.shared if table.members[row] >= (kinds[table.kind[row]].max_shared or np.inf)]
    alone = ties.nodes[(model.memberships.counts(ties.nodes) == 0) & (ties.weights > 0)]
    linked = set(ties.nodes.tolist())
    return {
        "unknown": [*names.unknown_nodes, *map(str, names.unknown_shared)],
        "over_max_shared": list(dict.fromkeys(str(names.shared[row]) for row in crowded)),
        "too_weak": [names.nodes[row] for row in newcomer.neighbours.nodes.tolist() if row not in linked],
        "alone": list(dict.fromkeys(model.nodes.now.name[alone].tolist())),
    }


def _tell_of_unknown(names: Names) -> None:
    """A new applicant's phone is mostly unknown, so that is no cause for a warning."""
    if names.unknown_nodes:
        log.warning("Passed over, since no community has it: %s.", _listed(list(map(repr, names.unknown_nodes))))
    if names.unknown_shared:
        log.info("Passed over, since no member has it: %s.", _listed(list(map(str, names.unknown_shared))))


def _objects(values: Iterable[Any]) -> np.ndarray:
    return np.fromiter(values, object)
