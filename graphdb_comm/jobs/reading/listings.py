"""Listing the memberships and the communities that an analysis has stored."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.levels import MOST_LEVELS
from graphdb_comm.core.edge_list import name_array, rank_order
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.reading.levels import ChosenLevel, chosen_level, is_named
from graphdb_comm.jobs.reading.past import version_or_time
from graphdb_comm.jobs.reading.ranking import ranked_by
from graphdb_comm.jobs.reading.roles import with_roles
from graphdb_comm.jobs.reading.stored_result import known_names
from graphdb_comm.jobs.reading.timeline import Timeline, about_nodes, of_node, present, require_one_node, timeline
from graphdb_comm.jobs.reading.view import View, viewing
from graphdb_comm.model.drift import changed_shares, repeats
from graphdb_comm.results.communities import Level, checked_level
from graphdb_comm.results.frames import largest_first, membership_frame, with_names, with_objects
from graphdb_comm.store.graph.aggregates import checked_aggregates


def memberships(
    analysis: NamedAnalysis, community: int | None, node: Any, level: Level | None, as_of: Any, tenant: Any, roles: bool
) -> pd.DataFrame:
    community = None if community is None else checked_id(community)
    if roles and as_of is not None:
        raise InputError("Roles need the links, which are known only as they are now. Give either roles or as_of.")
    with viewing(analysis, tenant, links=roles, result=is_named(level)) as view:
        at = None if level is None else chosen_level(view, level, None if as_of is None else MOST_LEVELS - 1)
        if as_of is None:
            line = present(view, _asked_nodes(view, community, node))
        else:
            line = _as_of(view, as_of, at.number if at and not is_named(level) else 0, node)
        shown = np.flatnonzero(np.not_equal(line.placements.names, np.array(None)) & (line.placements.counts > 0))
        order = rank_order(names := name_array(line.placements.names[shown].tolist()))
        line = line.take(shown[order])
        if at is None:
            lines = line.placements.lines[line.placements.places]
            at = ChosenLevel(0 if community is None else int(np.nonzero(lines == community)[1].max(initial=0)), {})
        lists = at.lists(line.placements)
        frame = membership_frame(names[order], *lists)
        if community is not None:
            frame = frame[frame["community"] == community].sort_values("score", ascending=False, kind="stable")
            if frame.empty and node is None:
                where = "" if level is None else f" at level {level}"
                raise no_such_community(view, community, where + ("" if as_of is None else " as of then"))
        if "known" in view.state.options:
            frame = with_names(frame, known_names(view.model, view.model.ids(view.communities)))
        places = lists.owners[frame.index]
        frame = with_roles(frame, view.model, at, line.rows[places]) if roles else frame
        return about_nodes(frame, view, line, places).reset_index(drop=True)


def checked_id(community: Any) -> int:
    if not (isinstance(community, Integral) and 0 <= int(community) < 2**63):
        raise InputError(f"A community's id is a whole number from 0, not {community!r}. For a node's, use node=.")
    return int(community)


def no_such_community(view: View, community: int, where: str = "") -> InputError:
    return InputError(
        f"The analysis {view.state.name!r} has no community {community}{view.in_words}{where}. "
        "The command `communities` lists them."
    )


def _asked_nodes(view: View, community: int | None, node: Any) -> np.ndarray:
    if node is not None:
        return view.rows_named(node)
    if community is None:
        return view.placed_nodes()
    rows = view.model.rows_of(np.array([community]))
    return view.model.members(rows[rows >= 0])


def _as_of(view: View, as_of: Any, level: int, node: Any) -> Timeline:
    line = timeline(view, view.past.after(view.past.version(as_of, "as_of")), view.placed_nodes()).earliest()
    if level > line.placements.top and not view.scope.tenants:  # a tenant's highest stands for those above
        checked_level(level, line.placements.top)
    if node is not None:
        require_one_node(line := of_node(view, line, node), node)
    return line


def communities(
    analysis: NamedAnalysis,
    level: Level | Literal["all"],
    changed_since: Any,
    min_size: int | None,
    min_change: float | None,
    distinct: bool,
    tenant: Any,
    aggregate: Any,
) -> pd.DataFrame:
    expressions = {} if aggregate is None else checked_aggregates(aggregate)
    least = 0 if min_size is None else whole_number(min_size, "min_size is a number of members")
    since = -1 if changed_since is None else version_or_time(changed_since, "changed_since")
    if min_change is not None and not (isinstance(min_change, Real) and 0 <= float(min_change) <= 1):
        raise InputError(f"min_change is a share from 0 to 1, such as 0.2, not {min_change!r}.")
    if min_change is not None and changed_since is None:
        raise InputError("min_change needs a version to start from. Give --changed-since (changed_since= in Python).")
    with viewing(analysis, tenant, links=min_change is not None, result=is_named(level)) as view:
        model, now, rows, since = view.model, view.model.communities.now, view.communities, view.past.at_least(since)
        if level != "all":
            at = chosen_level(view, level).of(model.tenants.now.name[now.tenant[rows]])
            # A tenant with fewer levels has its highest.
            rows = rows[(now.level[rows] == at) | ((now.level[rows] < at) & (now.parent[rows] < 0))]
        rows = rows[~repeats(model, rows)] if distinct else rows
        rows = rows[(now.changed[rows] > since) & (now.size[rows] >= least)]
        frame = _community_frame(view, rows, with_level=level == "all")
        if min_change is not None:
            # Where the history is pruned, nothing tells how little has changed.
            versions = view.past.replaced_after(since) if since > 0 else None
            shares = (
                np.ones(len(rows)) if versions is None else changed_shares(model, rows, list(versions.values()), since)
            )
            frame = frame.assign(change=shares.round(6))[shares.round(6) >= min_change]
        frame = largest_first(_with_titles(frame, view))
        frame = ranked_by(frame, view, expressions) if expressions else frame
        return frame.sort_values("level", kind="stable", ignore_index=True) if level == "all" else frame


def _with_titles(frame: pd.DataFrame, view: View) -> pd.DataFrame:
    """With those that are stored, if there are any."""
    ids = frame["community"].tolist()
    titles = view.analysis.store.read_titles(view.state, ids) if "summaries" in view.state.published else {}
    return frame.assign(title=pd.Series(list(map(titles.get, ids)), frame.index, object)) if titles else frame


def _community_frame(view: View, rows: np.ndarray, *, with_level: bool) -> pd.DataFrame:
    model, now = view.model, view.model.communities.now
    frame = pd.DataFrame({"community": now.id[rows], "size": now.size[rows], "volume": now.volume[rows]})
    churn = np.where(now.level[rows] > 0, now.parent_churn[rows], now.churn[rows])
    parents = pd.arrays.IntegerArray(model.ids(now.parent[rows]), now.parent[rows] < 0)
    frame = with_names(frame.assign(churn=churn), known_names(model, now.id[rows]))
    frame = frame.assign(parent=parents, changed=now.changed[rows], **{"level": now.level[rows]} if with_level else {})
    tenants = model.tenants.now.name[now.tenant[rows]] if view.state.selection.partition_by else None
    return with_objects(frame, "tenant", tenants)


def whole_number(value: Any, what: str) -> int:
    if not isinstance(value, Integral):
        raise InputError(f"{what}, such as 3, not {value!r}.")
    return int(value)
