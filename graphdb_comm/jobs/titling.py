"""Storing the titles that `describe` gives, and renewing them."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any, Literal, NamedTuple

import pandas as pd

from graphdb_comm.errors import InputError
from graphdb_comm.jobs.loading import loaded
from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.jobs.reading.stored_result import stored_result
from graphdb_comm.model.model import Model
from graphdb_comm.results.communities import Level
from graphdb_comm.results.describing import names_in
from graphdb_comm.results.result import Result
from graphdb_comm.results.titles import is_in_title, leeway_of
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.analysis.titles import AutoTitle, read_auto_titles, read_titles, write_titles
from graphdb_comm.store.graph.scope import tokens

RENEWED_EVERY = timedelta(hours=1)  # by the scans of `sync`, since no update sees the properties that titles rest on


class _Draft(NamedTuple):
    titles: list[AutoTitle]
    names_neighbours: bool  # some title names a node that is no member
    frame: pd.DataFrame = pd.DataFrame()


def describe_and_store(
    analysis: NamedAnalysis, level: Level | Literal["all"], by: Any, tenant: Any, wait: Wait
) -> pd.DataFrame:
    state = analysis.finished()
    if "summaries" not in state.published:
        raise InputError(
            "A lean analysis has no summaries to store titles on. Leave out --write, or run detect with --no-lean."
        )

    def draft(state: AnalysisState) -> _Draft:
        return _draft(analysis, state, stored_result(analysis, tenant), level, names_in(by))

    return _store(analysis, state, draft(state), draft, wait).frame


def renew_titles(analysis: NamedAnalysis, wait: Wait, *, only_if_due: bool = False) -> None:
    """Give the summaries that have had a title from `describe` the one that it gives now. It reads the whole graph."""
    state = analysis.stored()
    if not state or not state.titled_at or "titles" not in state.published:
        return
    is_old = datetime.now(UTC) - state.titled_at > RENEWED_EVERY
    if only_if_due and not is_old and not state.titles_name_neighbours:
        return

    def draft(state: AnalysisState) -> _Draft:
        by_argument = defaultdict(list)
        for title in read_auto_titles(analysis.scope(state)):
            by_argument[title.by].append(title)
        if not by_argument:
            return _Draft([], False)
        result = stored_result(analysis)
        changed, names_neighbours = [], False
        for by, stored in by_argument.items():
            try:
                fresh = _draft(analysis, state, result, "all", json.loads(by or "null"))
            except InputError:  # no node has that property or label any more
                fresh = _Draft([], False)
            by_id = {title.id: title for title in fresh.titles}
            renewed = (by_id.get(title.id, AutoTitle(title.id, None, None, None, by)) for title in stored)
            changed += [new for old, new in zip(stored, renewed, strict=True) if new != old]
            names_neighbours |= fresh.names_neighbours
        return _Draft(changed, names_neighbours)

    if (first := draft(state)).titles or is_old:
        _store(analysis, state, first, draft, wait)


def _store(
    analysis: NamedAnalysis, state: AnalysisState, first: _Draft, draft: Callable[[AnalysisState], _Draft], wait: Wait
) -> _Draft:
    """The first draft holds up no other job. If one has changed the communities since, another is made."""
    with analysis.leased(wait) as (stored, lease):
        latest = analysis.existing(stored)
        assert lease
        final = first if (latest.head, latest.version) == (state.head, state.version) else draft(latest)
        now, names_neighbours = datetime.now(UTC), latest.titles_name_neighbours or final.names_neighbours
        titled = replace(latest, titled_at=now, titles_name_neighbours=names_neighbours, updated_at=now)
        lease.write([], {}, changes=titled.properties())  # first, so that no update passes over a title
        write_titles(analysis.scope(latest), lease, final.titles)
    return final


def _draft(
    analysis: NamedAnalysis, state: AnalysisState, result: Result, level: Level | Literal["all"], by: list[str] | None
) -> _Draft:
    scope, frame = analysis.scope(state), result.describe(level=level, by=by)
    users = read_titles(scope, frame["community"].tolist(), only_users=True)
    ours = frame[~frame["community"].isin(users)]
    levels = frame["level"].unique().tolist() if level == "all" else [level]
    with loaded(analysis, state, with_graph=False) as current:
        entries = _named_entries(current.model, result, levels, ours)
    titles, properties = [AutoTitle(id, None, None, None, None) for id in users], set[str]()
    for id, size, title, traits in zip(
        *(ours[it].tolist() for it in ("community", "size", "title", "traits")), strict=True
    ):
        named = [trait for trait in traits if is_in_title(trait["value"], title)]
        leeway = leeway_of(size, [trait["share"] for trait in named])
        titles.append(AutoTitle(id, title, sorted(entries[id]), leeway, json.dumps(by)))
        properties.update(trait["property"] for trait in named)
    return _Draft(titles, not properties.isdisjoint(tokens(scope.connection)[0]), frame)


def _named_entries(model: Model, result: Result, levels: list[Level], frame: pd.DataFrame) -> dict[int, set[int]]:
    """By id, the members that its title names."""
    rows = zip(*(frame[name].tolist() for name in ("community", "title", "examples")), strict=True)
    named = {(id, example) for id, title, examples in rows for example in examples[:2] if is_in_title(example, title)}
    examples, entries = list({example for _, example in named}), defaultdict(set)
    for level in levels:
        members = result.at(level).memberships
        shown = members["node"].astype(object)
        if "caption" in members:
            shown = shown.mask(members["caption"].fillna("") != "", members["caption"])
        members = members.assign(shown=shown)[shown.isin(examples)]
        members = members[[pair in named for pair in zip(members["community"], members["shown"], strict=True)]]
        ids = members["community"].to_numpy()
        nodes = model.by_name.find(members["node"].to_numpy(), model.communities.now.tenant[model.rows_of(ids)])
        for id, entry in zip(ids[nodes >= 0].tolist(), model.nodes.now.entry[nodes[nodes >= 0]].tolist(), strict=True):
            entries[id].add(entry)
    return entries
