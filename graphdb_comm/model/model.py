"""The model: the nodes, their links and memberships, and the communities of all levels, as flat arrays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import kernel, sum_by
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.focus import Focus
from graphdb_comm.model.lookups import Below, Lookup
from graphdb_comm.model.pairs import LinkChanges, PairWeights, Reweighed
from graphdb_comm.model.ragged import Lists, Ragged
from graphdb_comm.model.table import NO_ROWS, RowSet, UndoableTable, with_room

JUST_RENAMED = -1  # until the update that follows gives it a version
NODE_COLUMNS = {
    "name": 0,  # the key, or else the element id; None for one that is known to be gone
    "address": -1,  # where it was last seen: its element id, or the number after `Totals.prefix`
    "serial": 0,  # what it is known by if it has no key
    "known": None,  # the label of a known member
    "is_foreign": False,  # it has a value of the user's under the analysis's name, and so is not written
    "strength": 0.0,
    "negative_strength": 0.0,
    "unsettled": 0.0,  # link weight that changed before the model was recovered, and has not been followed yet
    "entry": 0,  # what the history knows it by; no other node ever gets the same
    "renamed": np.int32(0),  # the version in which its key last changed, or JUST_RENAMED
    "was_gone": False,  # it has been missing, so a node that has its key now may be another
    "tenant": np.int32(0),  # a row
    # Of the vector by which it chose its nearest neighbours:
    "width": np.int32(0),
    "vector": 0.0,  # the server's fingerprint
    "digest": 0,  # of its numbers; 0 if they are of no use
}
SHARED_COLUMNS = {"address": -1, "tenant": np.int32(0), "kind": np.int32(0), "members": np.int32(0)}
# For `changed_at`: by how much a node's count of relationships is above its links' ends. Most have no row.
SURPLUS_COLUMNS = {"address": -1, "ends": 0}
COMMUNITY_COLUMNS = {
    "id": -1,  # they rise; an update names its new communities at its end
    "level": 0,
    "parent": -1,  # a row
    "size": 0,  # 0 once it has ended
    "volume": 0.0,
    "negative_volume": 0.0,  # of the members whose primary community it is, or lies above
    "peak": 0.0,  # of the volume since that was last counted, which bounds its rounding error
    "churn": 0.0,  # at level 0, since it was built
    "parent_churn": 0.0,  # since it last chose its parent
    "changed": 0,  # a version
    # From when members last left it:
    "former_size": 0,  # the largest that it has had at such a time
    "former_level": 0,
    "former_parent": 0,  # an id, or -1
    "name": None,
    "tenant": np.int32(0),
}
TENANT_COLUMNS = {
    "name": None,  # the first row is for the nodes that have none
    "vector_width": 0,  # that most of its vectors have
    "vector_scale": 0.0,  # of the links between nearest neighbours
    "nearest_weight": 0.0,  # of those links before that
    "unblended_weight": 0.0,  # of its other links
    "volume": 0.0,
    "link_ends": 0,  # twice its linked pairs
    "negative_volume": 0.0,
    "negative_ends": 0,
    "resolutions": None,  # of its upper levels
    "start_resolution": 0.0,  # of level 0, where `start_level` has made it of an upper one
    "levels_volume": 0.0,  # when they were built
    "levels_churn": 0.0,  # since then
    "changed_links": 0,  # since its last full run
    "most_nodes": 0,  # that one update has regrouped
    "most_volume": 0.0,  # since its last reload
    "reloads_until": 0.0,  # a time, while it is being reloaded
    # From when it last lost all its links:
    "emptied_at": 0.0,
    "fingerprint": 0,  # of those links; 0 once its communities cannot be put back
    "former_levels": None,  # its resolutions and its start resolution
}
# The totals have a copy of these. They are published, so a model without tenants can be recovered with them.
OF_FIRST_TENANT = ("start_resolution", "levels_volume", "changed_links")
SOURCE_PAIRS = ("direct", "projected", "unblended", "nearest")
TABLES, LISTS, PAIRS = (
    ("nodes", "communities", "tenants", "shared", "surplus"),
    ("memberships", "former", "shares"),
    ("links", "parallels", "negative", *SOURCE_PAIRS),
)
_LINKS_AT_ONCE = 50_000
RECOUNT_FALL = 1_000  # a sum that has fallen by this factor has lost three of its digits, and is counted again


class Totals(NamedTuple):
    """Of all tenants together."""

    next_id: int = 0
    next_serial: int = 1
    next_entry: int = 0
    nodes: int = 0  # in a community
    link_ends: int = 0  # of their relationships
    volume: float = 0.0
    communities: int = 0  # at level 0
    changed_links: int = 0
    key_kind: str = ""  # new nodes follow it
    prefix: str = ""  # of the element ids
    resolutions: Sequence[float] = ()  # of a tenant that has the most levels
    start_resolution: float = 0.0
    levels_volume: float = 0.0
    history_from: int = 1  # the version since which the nodes have had their entries
    has_unsettled: bool = False
    has_result: bool = False  # a full run has been stored
    is_run_due: bool = True  # none has, or the last one died while it wrote
    is_scan_due: bool = False  # the sources lack what they need to follow a part of the graph


class Model:
    """Nodes and communities are rows, which only a checkpoint numbers anew. All changes since `commit` can be undone.

    Every change keeps the sizes and volumes of all levels right. No link joins two tenants, so each is a partition with
    totals and levels of its own. Without `partition_by`, all nodes are in the first.
    """

    def __init__(self) -> None:
        self.nodes, self.communities = UndoableTable(NODE_COLUMNS), UndoableTable(COMMUNITY_COLUMNS)
        self.tenants = UndoableTable(TENANT_COLUMNS)
        self.tenants.add(1)
        self.tenants.commit()
        self.links, self.parallels, self.negative = PairWeights(), PairWeights(), PairWeights()
        self.memberships = Ragged()  # the primary one first, each with its score
        self.former = Ragged()  # the communities that each node has left, each with the time
        # What the sources remember. These pairs may weigh less than 0.
        self.shared, self.shares = UndoableTable(SHARED_COLUMNS), Ragged()  # and the rows of it that each member has
        self.direct, self.projected = PairWeights(), PairWeights()  # the links by `also` and by `via`
        self.unblended, self.nearest = PairWeights(), PairWeights()  # all but the vectors', and those
        self.surplus = UndoableTable(SURPLUS_COLUMNS)
        self.totals = self.committed_totals = Totals()
        self.focus = Focus(self.tenants, np.zeros(1, np.int64), self.nodes_of, 0)
        self._regrouped, self._by_tenant = RowSet(), Lookup(self.nodes, "tenant")
        self.by_name, self.by_address = Lookup(self.nodes, "name", "tenant"), Lookup(self.nodes, "address")
        self.tenants_by_name = Lookup(self.tenants, "name")
        self.shared_by_address = Lookup(self.shared, "address", "tenant")
        self.surplus_by_address = Lookup(self.surplus, "address")
        self._lookups = [it for it in vars(self).values() if isinstance(it, Lookup)]
        self._sharers = Below(self._committed_sharers)
        self._members, self._children = Below(self._committed_members), Below(self._committed_children)
        self._scratch: dict[str, np.ndarray] = {}
        self._lists: list[Ragged] = [getattr(self, name) for name in (*LISTS, *PAIRS)]
        self._parts: list[UndoableTable | Ragged] = [*(getattr(self, name) for name in TABLES), *self._lists]

    @property
    def top(self) -> int:
        return len(self.totals.resolutions)

    @property
    def regrouped(self) -> np.ndarray:
        """The nodes whose communities, of any level, may not be what they were."""
        return self._regrouped.rows()

    @contextmanager
    def focused(self, tenants: np.ndarray) -> Iterator[None]:
        """Work on these tenants. Meanwhile, what the update has done to others is out of sight and costs nothing.

        A tenant may have one such turn between two commits.
        """
        earlier, self.focus = self.focus, Focus(self.tenants, tenants, self.nodes_of, self.communities.count)
        with ExitStack() as stack:
            stack.callback(setattr, self, "focus", earlier)
            for part in (self.communities, self.memberships.index, self._regrouped, self._members, self._children):
                stack.enter_context(part.apart())
            yield

    def commit(self) -> None:
        for lookup in self._lookups:
            lookup.commit()
        for part in self._parts:
            part.commit()
        self.committed_totals, self._regrouped = self.totals, RowSet()
        for index in (self._members, self._children, self._sharers):
            index.tidy()

    def rollback(self) -> None:
        for part in self._parts:
            part.rollback()
        self.totals = self.committed_totals
        self.commit()

    def scratch(self, use: str, length: int) -> np.ndarray:
        """Integers that start as zeros and outlast the call, so that a small update allocates nothing large."""
        if len(self._scratch.get(use, ())) <= length:
            self._scratch[use] = np.zeros(with_room(length), np.int32)
        return self._scratch[use]

    def add_nodes(self, count: int) -> np.ndarray:
        for part in self._lists:
            part.index.add(count)
        self.nodes.set(nodes := self.nodes.add(count), entry=self.totals.next_entry + np.arange(count))
        self.totals = self.totals._replace(next_entry=self.totals.next_entry + int(count))
        return nodes

    def tenant_rows(self, names: np.ndarray, *, adding: bool = True) -> np.ndarray:
        """The rows of these tenants. Unknown ones are added, or else get -1."""
        place_of: dict[Any, int] = {}
        firsts = np.flatnonzero(np.append(True, names[1:] != names[:-1])[: len(names)])  # of each run of one name
        places = np.fromiter((place_of.setdefault(it, len(place_of)) for it in names[firsts].tolist()), np.int32)
        places = np.repeat(places, np.diff(firsts, append=len(names)))
        rows = self.tenants_by_name.find(names := np.fromiter(place_of, object, len(place_of)))
        if adding and len(unknown := np.flatnonzero(rows < 0)):
            rows[unknown] = self.tenants.add(len(unknown))
            self.tenants.set(rows[unknown], name=names[unknown])
        return rows.astype(np.int32)[places]

    def nodes_of(self, tenants: np.ndarray | int) -> np.ndarray:
        """The rows of one tenant's nodes, or of several tenants', in order. Some of those may have gone."""
        rows = distinct(np.atleast_1d(tenants))
        return np.arange(self.nodes.count) if len(rows) == self.tenants.count else self._by_tenant.all(rows)

    def communities_of(self, tenants: np.ndarray | int) -> np.ndarray:
        """The rows of their communities at all levels, in order."""
        lines = self.lines(distinct(self.memberships.of(self.nodes_of(tenants)).targets))
        return distinct(lines[lines >= 0])

    def set_resolutions(self, tenants: np.ndarray, own: Sequence[tuple[float, ...]]) -> None:
        """Those of each of these tenants' upper levels."""
        table, resolutions = self.tenants, list(own)
        had_most = any(len(it or ()) == self.top for it in table.now.resolutions[tenants])
        table.set(tenants, resolutions=np.fromiter(resolutions, object))
        if had_most and max(map(len, resolutions)) < self.top:
            resolutions += filter(None, table.now.resolutions[: table.count])
        else:
            resolutions.append(tuple(self.totals.resolutions))
        self.totals = self.totals._replace(resolutions=max(resolutions, key=len))

    def set_names(self, nodes: np.ndarray, names: np.ndarray) -> None:
        is_renamed = (self.memberships.counts(nodes) > 0) & np.not_equal(names, np.array(None))
        is_renamed &= self.nodes.now.serial[nodes] == 0  # a restore changes the element ids of those with no key
        is_renamed[is_renamed] = self.nodes.now.name[nodes[is_renamed]] != names[is_renamed]
        self.nodes.set(nodes[is_renamed], renamed=JUST_RENAMED)
        self.nodes.set(nodes, name=names)

    def is_remembered(self, nodes: np.ndarray) -> np.ndarray:
        """Flags those that have a link or a community, or anything from which a source may make a link."""
        counts = [part.counts(nodes) for part in self._lists if part is not self.former]
        return (self.nodes.now.vector[nodes] != 0) | np.any(counts, axis=0)

    def addresses_of(self, ids: ElementIds) -> np.ndarray:
        """As `by_address` takes them."""
        packed = ids.packed()
        return packed.values if packed.prefix == self.totals.prefix else np.array(ids.tolist(), object)

    def element_ids(self, nodes: np.ndarray) -> ElementIds:
        """Where they were last seen. An element id may have passed to another node since, or stand for none."""
        return self.ids_at(self.nodes.now.address[nodes])

    def ids_at(self, addresses: np.ndarray) -> ElementIds:
        prefix = self.totals.prefix
        if addresses.dtype != object:
            return ElementIds(addresses, prefix)
        return ElementIds.plain([it if type(it) is str else f"{prefix}{it}" for it in addresses.tolist()])

    def set_element_ids(self, nodes: np.ndarray, ids: ElementIds) -> None:
        if len(nodes):
            ids = ids.packed()
            self.totals = self.totals._replace(prefix=ids.prefix or self.totals.prefix)
            differs = self.nodes.now.address[nodes] != ids.values
            self.nodes.set(nodes[differs], address=ids.values[differs])

    def set_shares(self, nodes: np.ndarray, lists: Lists) -> None:
        """The nodes rise. It keeps each shared node's count of members."""
        old = self.shares.of(nodes).targets
        rows, place = numbered(np.append(lists.targets, old))
        rise = sum_by(place, np.append(np.ones(len(lists.targets)), -np.ones(len(old))), len(rows))
        self.shared.set(rows, members=self.shared.now.members[rows] + rise)
        self.relist_shares(nodes, lists)

    def relist_shares(self, nodes: np.ndarray, lists: Lists) -> None:
        """The same, for a caller that sees to the counts."""
        self.shares.replace(nodes, lists)
        self._sharers.add(lists.targets, np.repeat(nodes, lists.counts))

    def sharers(self, shared: np.ndarray) -> np.ndarray:
        """The members of these shared nodes, in order."""
        found = self._sharers.of(shared) if len(shared) else NO_ROWS
        lists = self.shares.of(found)
        return distinct(found[lists.owners[np.isin(lists.targets, shared)]])

    def graph(self) -> Graph:
        return self.links.graph(self.nodes.now.strength[: self.nodes.count].copy())

    def with_neighbours(self, nodes: np.ndarray) -> np.ndarray:
        return distinct(np.append(nodes, self.links.of(nodes).targets))

    def diff(self, changes: LinkChanges) -> LinkChanges:
        """Those that change anything. A link between two tenants counts as none."""
        tenant = self.nodes.now.tenant
        changes = LinkChanges(*(it._replace(weights=it[2] * (tenant[it[0]] == tenant[it[1]])) for it in changes))
        parts = zip((self.links, self.parallels, self.negative), changes, strict=True)
        return LinkChanges(*(part.diff(own) for part, own in parts))

    def reweighed(self, diff: LinkChanges) -> Reweighed:
        """These changes beside the weights that the pairs had at the last `commit`."""
        before = self.links.weights(*diff.weights[:2], was=True), -self.negative.weights(*diff.negative[:2], was=True)
        links = Links.joined([diff.weights, diff.negative._replace(weights=-diff.negative.weights)])
        return Reweighed(links, np.concatenate(before))

    def set_links(self, changes: LinkChanges) -> Reweighed:
        """Returns those that have changed anything."""
        diff = self.diff(changes)
        self.parallels.change(diff.parallels)
        self._change(self.links, diff.weights, "strength", "volume", "link_ends")
        self._change(self.negative, diff.negative, "negative_strength", "negative_volume", "negative_ends")
        return self.reweighed(diff)

    def recount(self, tenants: np.ndarray) -> None:
        """Count these tenants' totals from their nodes, for links that have not come by `set_links`."""
        nodes, now = self.nodes_of(tenants), self.nodes.now
        if self.negative.entries or now.negative_strength[nodes].any():
            lists = self.negative.of(nodes)
            self.nodes.set(nodes, negative_strength=sum_by(lists.owners, lists.values, len(nodes)))
        places = np.searchsorted(tenants, now.tenant[nodes])
        by_node = {
            "volume": now.strength[nodes],
            "link_ends": self.links.counts(nodes),
            "negative_volume": now.negative_strength[nodes],
            "negative_ends": self.negative.counts(nodes),
        }
        self.tenants.set(tenants, **{name: sum_by(places, it, len(tenants)) for name, it in by_node.items()})
        self._sum_volumes()

    def _change(self, pairs: PairWeights, diff: Links, strength: str, volume: str, ends: str) -> None:
        """The last three name the columns that are sums of these pairs."""
        if not len(diff.weights):
            return
        nodes = distinct(np.append(diff.sources, diff.targets))
        counts, before = pairs.counts(nodes), getattr(self.nodes.now, strength)[nodes]
        after = pairs.change(diff)
        self._count(nodes, -1)
        self.nodes.set(nodes, **{strength: after})
        self._count(nodes, 1)
        tenants, places = numbered(self.nodes.now.tenant[nodes])
        old_volume, old_ends = (getattr(self.tenants.now, name)[tenants] for name in (volume, ends))
        new_ends = old_ends + sum_by(places, pairs.counts(nodes) - counts, 0)
        new_volume = np.where(new_ends > 0, old_volume + sum_by(places, after - before, 0), 0.0)
        self.tenants.set(tenants, **{volume: new_volume, ends: new_ends})
        if len(fallen := tenants[(new_ends > 0) & (10 * new_volume < old_volume)]):  # they have lost digits
            self.recount(fallen)
        self._sum_volumes()

    def _sum_volumes(self) -> None:
        self.totals = self.totals._replace(volume=float(self.tenants.now.volume[: self.tenants.count].sum()))

    def touch_communities_of(self, nodes: np.ndarray) -> None:
        """At all levels."""
        self._count(nodes, 0)

    def add_communities(self, count: int, level: int = 0) -> np.ndarray:
        """For the first tenant in focus."""
        self.communities.set(rows := self.communities.add(count), level=level, tenant=self.focus.tenants[0])
        return rows

    def set_memberships(self, nodes: np.ndarray, counts: np.ndarray, communities: np.ndarray) -> None:
        """The nodes rise. Their scores are worked out at the end of the update."""
        self._count(nodes, -1)
        self.relist(nodes, Lists(counts, communities.astype(np.int32), np.zeros(len(communities))))
        self._count(nodes, 1)

    def relist(self, nodes: np.ndarray, lists: Lists) -> None:
        """The same, for a caller that sees to the sizes and volumes."""
        self.memberships.replace(nodes, lists)
        self._members.add(lists.targets, np.repeat(nodes, lists.counts))
        self.note_regrouped(nodes)

    def note_regrouped(self, nodes: np.ndarray) -> None:
        self._regrouped.add(nodes)

    def set_parents(self, children: np.ndarray, parents: np.ndarray) -> None:
        differs = self.communities.now.parent[children] != parents
        if differs.any():
            members = self.members(children[differs])
            self._count(members, -1)
            self.reparent(children[differs], parents[differs])
            self._count(members, 1)
            self.note_regrouped(members)

    def reparent(self, children: np.ndarray, parents: np.ndarray) -> None:
        """The same, for a caller that sees to the sizes and volumes."""
        self.communities.set(children, parent=parents)
        self._children.add(parents, children)

    def children(self, parents: np.ndarray) -> np.ndarray:
        now, found = self.communities.now, self._children.of(parents)
        return found[self._are_among(now.parent[found], parents) & (now.size[found] > 0)]

    def members(self, communities: np.ndarray) -> np.ndarray:
        """Of communities of any levels, in order."""
        while (is_upper := self.communities.now.level[communities] > 0).any():
            communities = np.append(communities[~is_upper], self.children(communities[is_upper]))
        if not self.communities.now.size[communities].any():
            return NO_ROWS
        found = self._members.of(communities)
        held = self.memberships.of(found)
        return distinct(found[held.owners[self._are_among(held.targets, communities)]])

    def _are_among(self, rows: np.ndarray, communities: np.ndarray) -> np.ndarray:
        flags = np.zeros(len(self.communities.now.id) + 1, np.bool_)
        flags[communities] = True
        return flags[rows]

    def primary(self, nodes: np.ndarray, *, was: bool = False) -> np.ndarray:
        """-1 for a node that is in no community."""
        starts, counts, held = self.memberships.heap(was=was)
        primary, is_placed = np.full(len(nodes), -1), counts[nodes] > 0
        primary[is_placed] = held[starts[nodes[is_placed]]]
        return primary

    def lines(self, communities: np.ndarray, *, was: bool = False) -> np.ndarray:
        """A row for each community of level 0: itself, and then its ancestors, or -1 where it lacks one."""
        parent = (self.communities.was if was else self.communities.now).parent
        lines = np.empty(
            (len((self.committed_totals if was else self.totals).resolutions) + 1, len(communities)), np.int64
        )
        lines[0] = communities
        for level in range(1, len(lines)):
            lines[level] = np.where(lines[level - 1] >= 0, parent[lines[level - 1]], -1)
        return lines.T

    def lines_differ(self, communities: np.ndarray, earlier: np.ndarray) -> np.ndarray:
        """Flags those that are not, or do not stand under, what the earlier ones did at the last `commit`."""
        now, was = self.lines(communities), self.lines(earlier, was=True)
        width = min(now.shape[1], was.shape[1])
        higher = np.hstack([now[:, width:], was[:, width:]])
        return (now[:, :width] != was[:, :width]).any(axis=1) | (higher >= 0).any(axis=1)

    def holding_both_ends(self, links: Links) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """In parts: the places of links, beside each community of any level that holds them. A row may repeat."""
        for at in range(0, len(links.weights), _LINKS_AT_ONCE):
            near = self.memberships.of(links.sources[at : at + _LINKS_AT_ONCE])
            far = self.memberships.of(links.targets[at:][near.owners])
            one, other = self.lines(near.targets)[far.owners], self.lines(far.targets)
            rows, levels = np.nonzero((one == other) & (one >= 0))
            yield at + near.owners[far.owners[rows]], one[rows, levels]

    def ids(self, communities: np.ndarray) -> np.ndarray:
        """-1 stays."""
        return np.where(communities >= 0, self.communities.now.id[communities], -1)

    def rows_of(self, ids: np.ndarray) -> np.ndarray:
        """-1 for an id that no community has."""
        now, rows = self.communities.now, np.searchsorted(self.communities.now.id[: self.communities.count], ids)
        return np.where((now.id[rows] == ids) & (now.size[rows] > 0), rows, -1)

    def alive(self) -> np.ndarray:
        return np.flatnonzero(self.communities.now.size)

    def _count(self, nodes: np.ndarray, sign: int) -> None:
        if not len(nodes):
            return
        now, count = self.communities.now, self.communities.count
        last, met = self.scratch("last member", count), self.scratch("met", count)
        strengths = self.nodes.now.strength, self.nodes.now.negative_strength
        columns = now.parent, now.size, now.volume, now.negative_volume, now.peak
        found = _count(nodes.astype(np.int64), sign, *strengths, *self.memberships.heap(), *columns, last, met)
        self.communities.touch(met[:found].copy(), "size", "volume", "negative_volume", "peak")

    def _committed_members(self) -> tuple[np.ndarray, np.ndarray]:
        held = self.memberships.of(np.arange(self.nodes.committed_count), was=True)
        return held.targets, held.owners

    def _committed_sharers(self) -> tuple[np.ndarray, np.ndarray]:
        lists = self.shares.of(np.arange(self.nodes.committed_count), was=True)
        return lists.targets, lists.owners

    def _committed_children(self) -> tuple[np.ndarray, np.ndarray]:
        children = np.flatnonzero(self.communities.was.parent >= 0)
        return self.communities.was.parent[children], children


@kernel
def _count(
    nodes: np.ndarray,
    sign: int,
    strength: np.ndarray,
    negative_strength: np.ndarray,
    starts: np.ndarray,
    counts: np.ndarray,
    held: np.ndarray,
    parent: np.ndarray,
    size: np.ndarray,
    volume: np.ndarray,
    negative_volume: np.ndarray,
    peak: np.ndarray,
    last: np.ndarray,
    met: np.ndarray,
) -> int:
    """Add the nodes to their communities of all levels, or take them out. Return how many of those stand in `met`.

    A node counts once, however many of an ancestor's communities it is in. `last` is left clean.
    """
    found = 0
    for node in nodes:
        for slot in range(starts[node], starts[node] + counts[node]):
            community = np.int64(held[slot])
            while community >= 0 and last[community] != node + 1:
                met[found] = community
                found += last[community] == 0
                last[community] = node + 1
                size[community] += sign
                volume[community] = volume[community] + sign * strength[node] if size[community] else 0.0
                peak[community] = max(peak[community], volume[community])
                if not size[community]:
                    negative_volume[community] = 0.0
                elif slot == starts[node]:
                    negative_volume[community] += sign * negative_strength[node]
                community = parent[community]
    for index in range(found):
        last[met[index]] = 0
    return found
