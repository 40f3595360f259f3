"""Which communities take an id back, because their members used to be in the community that had it."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.kernels import kernel, offsets_of, rows_from
from graphdb_comm.core.ordering import distinct
from graphdb_comm.model.former import KEPT_SECONDS
from graphdb_comm.model.model import Model
from graphdb_comm.model.reloads import are_reloading
from graphdb_comm.model.splitting import Tree
from graphdb_comm.model.table import NO_ROWS

LEAST_GROWTH = 1 / 8  # of its size, for a community that has an id to be read in search of an earlier one


class Heirs(NamedTuple):
    """Some communities, and the ids that they are to take as things stand."""

    rows: np.ndarray
    sources: np.ndarray  # the row of that id, or -1
    kept: np.ndarray  # how many of its members were in that one at the last `commit`


class Claims(NamedTuple):
    """Communities as they are now, each beside an earlier one whose id it may take."""

    places: np.ndarray
    earlier: np.ndarray  # rows
    left: np.ndarray  # how many of its members have left the earlier one
    stayed: np.ndarray  # and how many were in that at the last `commit`

    def take(self, rows: np.ndarray) -> Claims:
        return Claims(*(column[rows] for column in self))


def claims_of(model: Model, heirs: Heirs, is_parting: np.ndarray, now: float, is_run: bool) -> Claims:
    """By place among the heirs, the best claim first.

    One that has no id takes a free one by the usual rule: they share over half of the smaller. To take one from another
    level, they must share over half of the larger. So too to replace an id, and then the earlier community must fit
    better, or the present one must be parting into pieces of a like size. But in the full runs of a reload, the
    communities from before it come first, whoever has their ids.
    """
    (rows, sources, kept), table = heirs, model.communities
    size = table.now.size[rows]
    is_reload = are_reloading(model, table.now.tenant[rows], now) & is_run
    asked = np.flatnonzero((size > 0) & (is_reload | is_parting | (size - kept >= LEAST_GROWTH * size)))
    if not len(asked):
        return Claims(NO_ROWS, NO_ROWS, NO_ROWS, NO_ROWS)
    claims = _overlaps(model, rows, asked, now)
    places, earlier, left, stayed = claims

    is_reload, size, own = is_reload[places], size[places], rows[places]
    shared = np.minimum(np.where(is_reload, left, left + stayed), size)
    old_size = np.maximum(table.now.former_size[earlier], np.where(is_reload, 0, table.was.size[earlier]))
    distance = np.abs(table.now.level[own] - table.now.former_level[earlier])
    is_like = 2 * shared > np.maximum(size, old_size)
    is_part = (2 * shared > np.minimum(size, old_size)) & (distance == 0)
    is_free = ((table.was.size[earlier] == 0) | np.isin(earlier, rows)) & ~np.isin(earlier, sources)
    may_replace = is_like & ((shared > kept[places]) | is_parting[places])
    is_better = np.where(sources[places] < 0, is_like | is_part, may_replace)
    is_restored = table.now.id[own] == table.was.id[earlier]
    is_valid = np.where(is_reload, is_like | is_part | is_restored, is_free & is_better)
    is_valid &= table.now.tenant[own] == table.was.tenant[earlier]
    jaccard = shared / (size + np.maximum(old_size, shared) - shared)
    order = np.lexsort((places, earlier, distance, -jaccard, ~is_restored))
    return claims.take(order[is_valid[order]])


def _overlaps(model: Model, rows: np.ndarray, asked: np.ndarray, now: float) -> Claims:
    """Of those at the `asked` places, with the earlier communities that enough of their members have left."""
    table, found = model.communities, [np.zeros((0, 4), np.int64)]
    nodes = model.members(rows[asked])
    if model.former.counts(nodes).any():
        held, count = model.memberships.of(nodes), model.nodes.count
        owners, above = nodes[held.owners], held.targets
        levels, was = table.now.level[rows[asked]], (*model.memberships.heap(was=True), table.was.parent)
        records, earlier = (*model.former.heap(), model.former.values), (table.now.former_size, table.was.level)
        space = tuple(model.scratch(use, table.count) for use in ("left", "stayed", "last member", "met"))
        for level in range(levels.max() + 1):
            if len(own := asked[levels == level]):
                at = np.searchsorted(rows[own], above)
                is_member = np.append(rows[own], -2)[at] == above
                at, members = np.divmod(distinct(at[is_member] * count + owners[is_member]), count)
                offsets = offsets_of(np.bincount(at, minlength=len(own)))
                given = own, offsets, members, level > 0, was, records, now - KEPT_SECONDS, earlier, space
                found.append(rows_from(partial(_count, *given), 4, 4 * len(own)))
            above = np.where(above >= 0, table.now.parent[above], -1)
    return Claims(*np.concatenate(found).T)


@kernel
def _count(
    places: np.ndarray,
    offsets: np.ndarray,
    members: np.ndarray,
    is_upper: bool,
    was: Tree,
    records: Tree,
    oldest: float,
    earlier: tuple[np.ndarray, np.ndarray],
    space: tuple[np.ndarray, ...],
    room: np.ndarray,
) -> int:
    """Rows of `Claims`, for the pairs that may share over half of the smaller. Three of `space` are left clean."""
    (former_size, level), (left, stayed, last, met), used = earlier, space, 0
    for at in range(len(places)):
        found, size = 0, offsets[at + 1] - offsets[at]
        for node in members[offsets[at] : offsets[at + 1]]:
            for slot in range(records[0][node], records[0][node] + records[1][node]):
                community = np.int64(records[2][slot])
                if records[3][slot] > oldest and (level[community] > 0) == is_upper:
                    met[found] = community
                    found += left[community] == 0
                    left[community] += 1
        for node in members[offsets[at] : offsets[at + 1]]:
            for slot in range(was[0][node], was[0][node] + was[1][node]):
                community = np.int64(was[2][slot])
                while community >= 0:
                    if left[community] and last[community] != node + 1:
                        last[community] = node + 1
                        stayed[community] += 1
                    community = was[3][community]
        for index in range(found):
            community = np.int64(met[index])
            if 2 * (left[community] + stayed[community]) > min(size, former_size[community]):
                if used < len(room):
                    room[used, 0], room[used, 1] = places[at], community
                    room[used, 2], room[used, 3] = left[community], stayed[community]
                used += 1
            left[community] = stayed[community] = last[community] = 0
    return used
