"""Listing what has happened: the events of the communities, and the moves of the nodes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.levels import MOST_LEVELS
from graphdb_comm.core.edge_list import name_array, rank_order
from graphdb_comm.core.ordering import stable_order
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.reading.levels import chosen_level, is_named
from graphdb_comm.jobs.reading.listings import whole_number
from graphdb_comm.jobs.reading.past import Past, version_or_time
from graphdb_comm.jobs.reading.timeline import about_nodes, of_node, timeline
from graphdb_comm.jobs.reading.view import View, viewing
from graphdb_comm.results.communities import Level, checked_level
from graphdb_comm.results.frames import times_in

_HIGHEST = MOST_LEVELS - 1  # a level that a rebuild has removed still has its history


def events(analysis: NamedAnalysis, since: Any, level: Level, last: int | None, tenant: Any) -> pd.DataFrame:
    moment = 0 if since is None else version_or_time(since, "since")
    version = moment if isinstance(moment, int) else 0
    if tenant is None and not is_named(level):  # that takes no model
        state = analysis.finished()
        past = Past(analysis.scope(state), state)
        frame = past.events(version, checked_level(level, _HIGHEST))
    else:
        with viewing(analysis, tenant, result=is_named(level)) as view:
            past, frame = view.past, _events_in(view, version, level)
    if since is not None:
        past.require_events_since(since)
    frame = frame if isinstance(moment, int) else frame[frame["at"] > moment]
    frame = frame if last is None else frame.tail(max(whole_number(last, "last is a count"), 0))
    return frame.reset_index(drop=True)


def _events_in(view: View, since: int, level: Level) -> pd.DataFrame:
    at, read = chosen_level(view, level, _HIGHEST), view.events(since)
    if not at.by_tenant:
        return read(at.number)
    model, alive = view.model, view.communities
    tenants = model.tenants.now.name[model.communities.now.tenant[alive]].tolist()
    tenant_of = view.past.tenants_of_ids(since) | dict(zip(model.ids(alive).tolist(), tenants, strict=True))
    frames = []
    for number in at.numbers:
        frame = read(number)
        frames.append(frame[at.of(np.fromiter(map(tenant_of.get, frame["community"]), object)) == number])
    return pd.concat(frames).sort_values(["version", "community"], kind="stable")


def moves(analysis: NamedAnalysis, since: Any, level: Level, node: Any, tenant: Any) -> pd.DataFrame:
    with viewing(analysis, tenant, result=is_named(level)) as view:
        at, past = chosen_level(view, level, _HIGHEST), view.past
        first = past.oldest if since is None else past.version(since, "since", may_precede=True)
        line = timeline(view, past.after(first))
        if node is not None:
            view.placed_rows_named(node)  # refuses a key that several tenants have
            line = of_node(view, line, node)
        found, (before, after) = line.placements, line.steps()
        lists = at.lists(found)
        is_named_now = np.not_equal(found.names[before], np.array(None))
        moved = np.flatnonzero(lists.take(before).have_moved(lists.take(after)) & is_named_now)
        moved = moved[rank_order(name_array(found.names[before[moved]].tolist()))]
        moved = moved[stable_order(line.versions[before[moved]])]
        before, after = before[moved], after[moved]
        columns = {
            "version": line.versions[before],
            "at": times_in([past.times[it] for it in line.versions[before].tolist()]),
            "node": name_array(found.names[before].tolist()),
            "before": pd.Series(lists.take(before).plain(), dtype=object),
            "after": pd.Series(lists.take(after).plain(), dtype=object),
        }
        return about_nodes(pd.DataFrame(columns), view, line, np.where(lists.counts[after] > 0, after, before))
