"""Listing the memberships and the communities that an analysis has stored."""

from __future__ import annotations

from collections.abc import Hashable
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.levels import MOST_LEVELS
from graphdb_comm.changes.batch import find_named
from graphdb_comm.core.edge_list import name_array, rank_order
from graphdb_comm.core.names import NameIndex, is_plain, spellings
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.loading import loaded
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.jobs.node_names import keys_by_caption, with_captions
from graphdb_comm.jobs.reading.past import Past, version_or_time
from graphdb_comm.jobs.reading.stored_result import known_names, level_number, lists_at
from graphdb_comm.jobs.tenants import are_of, tenant_row
from graphdb_comm.model.drift import changed_shares, repeats
from graphdb_comm.model.model import Model
from graphdb_comm.model.placements import Placements, earliest, placements_of, rows_by_entry, with_present
from graphdb_comm.results.communities import LEVEL_NAMES, Level, checked_level
from graphdb_comm.results.frames import largest_first, membership_frame, with_names, with_objects
from graphdb_comm.store.graph.keys import as_stored
from graphdb_comm.store.graph.nodes import read_nodes
from graphdb_comm.store.graph.parts import read_part
from graphdb_comm.store.graph.scope import Scope


def memberships(
    analysis: NamedAnalysis, community: int | None, node: Any, level: Level | None, as_of: Any, tenant: Any
) -> pd.DataFrame:
    if community is not None and not (isinstance(community, Integral) and 0 <= int(community) < 2**63):
        raise InputError(f"A community's id is a whole number from 0, not {community!r}. For a node's, use node=.")
    state, at = analysis.finished(), None
    if level is not None:
        is_earlier = as_of is not None and level not in LEVEL_NAMES
        at = checked_level(level, MOST_LEVELS - 1) if is_earlier else level_number(analysis, state, level, tenant)
    with loaded(analysis, state, with_graph=False) as current:
        scope, model, row = analysis.scope(state), current.model, tenant_row(current, tenant)
        if as_of is None:
            found = placements_of(model, _asked_nodes(scope, model, community, node))
        else:
            found = _placements_as_of(scope, current, as_of, at if level not in (None, *LEVEL_NAMES) else 0, node)
        is_shown = np.not_equal(found.names, np.array(None)) & (
            True if row is None else are_of(found.tenants, current, row)
        )
        shown = np.flatnonzero(is_shown & (found.counts > 0))
        order = rank_order(names := name_array(found.names[shown].tolist()))
        found = found.take(shown[order])
        if at is None:
            at = 0 if community is None else int(np.nonzero(found.lines[found.places] == community)[1].max(initial=0))
        lists = lists_at(found, at)
        frame = membership_frame(names[order], *lists)
        if community is not None:
            frame = frame[frame["community"] == community].sort_values("score", ascending=False, kind="stable")
            if frame.empty and node is None:
                where = "" if level is None else f" at level {at}"
                raise InputError(
                    f"The analysis {analysis.name!r} has no community {community}{where}"
                    f"{' in that tenant' * (row is not None)}{' as of then' * (as_of is not None)}. "
                    "The command `communities` lists them."
                )
        frame = with_names(frame, known_names(model, model.ids(model.alive())) if "known" in state.options else {})
        return about_nodes(frame, scope, model, found, lists.owners[frame.index]).reset_index(drop=True)


def _asked_nodes(scope: Scope, model: Model, community: int | None, node: Any) -> np.ndarray:
    if node is not None:
        return _one_node(scope, model, as_stored(node, model.totals.key_kind))
    if community is None:
        return np.flatnonzero(model.memberships.counts(slice(None)))
    rows = model.rows_of(np.array([community]))
    return model.members(rows[rows >= 0])


def _placements_as_of(scope: Scope, current: LoadedModel, as_of: Any, level: int | None, node: Any) -> Placements:
    past, placed = Past(scope, current.state), _asked_nodes(scope, current.model, None, None)
    found = earliest(with_present(current.model, list(past.after(past.version(as_of, "as_of")).values()), placed))
    checked_level(level, found.top)
    return found if node is None else found.take(places_of(scope, current, found, node))


def about_nodes(frame: pd.DataFrame, scope: Scope, model: Model, found: Placements, places: np.ndarray) -> pd.DataFrame:
    """With the captions and the tenants, where the analysis has any. `places` are those of the frame's rows."""
    if scope.captions:
        frame = with_captions(frame, scope, model.element_ids(rows_by_entry(model, found.entries[places])))
    return with_objects(frame, "tenant", found.tenants[places] if scope.selection.partition_by else None)


def places_of(scope: Scope, current: LoadedModel, found: Placements, node: Any) -> np.ndarray:
    """Of one node, which may have gone since."""
    name = as_stored(node, current.state.totals.key_kind)
    wanted = set(spellings(name)) if isinstance(name, Hashable) else set()
    places = np.flatnonzero([it in wanted for it in found.names.tolist()])
    if len(places):
        return places
    return np.flatnonzero(np.isin(found.entries, current.model.nodes.now.entry[_one_node(scope, current.model, name)]))


def _one_node(scope: Scope, model: Model, name: Any) -> np.ndarray:
    """Its row, or none for a node that is there and in no community."""
    found = find_named(model, [name]) if isinstance(name, Hashable) else {}
    if not found and isinstance(name, str):
        name = keys_by_caption(scope, [name]).get(name, name)
        found = find_named(model, [name])
    nodes = np.array(list(found.values()), np.int64)
    if not model.memberships.counts(nodes).any():
        part = read_part(scope, [name], limit=0) if is_plain(name) else None
        NameIndex((part.snapshot.nodes if part else read_nodes(scope)).names).require(name)
    return nodes


def communities(
    analysis: NamedAnalysis,
    level: Level | Literal["all"],
    changed_since: Any,
    min_size: int | None,
    min_change: float | None,
    distinct: bool,
    tenant: Any,
) -> pd.DataFrame:
    least = 0 if min_size is None else whole_number(min_size, "min_size is a number of members")
    since = -1 if changed_since is None else version_or_time(changed_since, "changed_since")
    if min_change is not None and not (isinstance(min_change, Real) and 0 <= float(min_change) <= 1):
        raise InputError(f"min_change is a share from 0 to 1, such as 0.2, not {min_change!r}.")
    if min_change is not None and changed_since is None:
        raise InputError("min_change needs a version to start from. Give --changed-since (changed_since= in Python).")
    state = analysis.finished()
    at = None if level == "all" else level_number(analysis, state, level, tenant)
    with loaded(analysis, state, with_graph=min_change is not None) as current:
        model, now, rows, row = (
            current.model,
            current.model.communities.now,
            current.model.alive(),
            tenant_row(current, tenant),
        )
        past = Past(analysis.scope(state), current.state)
        if not isinstance(since, int):
            is_first = past.oldest == 1 and since.timestamp() * 1000 < past.times.get(1, 0)
            since = 0 if is_first else past.version(changed_since, "changed_since")
        if at is not None:  # a tenant with fewer levels has its highest
            rows = rows[
                (now.level[rows] == at)
                | ((now.level[rows] < at) & (now.parent[rows] < 0) & model.totals.is_partitioned)
            ]
        rows = rows if row is None else rows[now.tenant[rows] == row]
        rows = rows[~repeats(model, rows)] if distinct else rows
        rows = rows[(now.changed[rows] > since) & (now.size[rows] >= least)]
        frame = _community_frame(model, rows, with_level=at is None)
        if min_change is not None:
            versions = past.after(past.version(since, "changed_since", may_precede=True)) if since > 0 else None
            shares = np.ones(len(rows)) if versions is None else changed_shares(model, rows, list(versions.values()))
            frame = frame.assign(change=shares.round(6))[shares.round(6) >= min_change]
        frame = largest_first(frame)
        return frame.sort_values("level", kind="stable", ignore_index=True) if at is None else frame


def _community_frame(model: Model, rows: np.ndarray, *, with_level: bool) -> pd.DataFrame:
    now = model.communities.now
    frame = pd.DataFrame({"community": now.id[rows], "size": now.size[rows], "volume": now.volume[rows]})
    churn = np.where(now.level[rows] > 0, now.parent_churn[rows], now.churn[rows])
    parents = pd.arrays.IntegerArray(model.ids(now.parent[rows]), now.parent[rows] < 0)
    frame = with_names(frame.assign(churn=churn), known_names(model, now.id[rows]))
    frame = frame.assign(parent=parents, changed=now.changed[rows], **{"level": now.level[rows]} if with_level else {})
    tenants = model.tenants.now.name[now.tenant[rows]] if model.totals.is_partitioned else None
    return with_objects(frame, "tenant", tenants)


def whole_number(value: Any, what: str) -> int:
    if not isinstance(value, Integral):
        raise InputError(f"{what}, such as 3, not {value!r}.")
    return int(value)
