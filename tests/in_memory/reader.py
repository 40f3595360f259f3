"""The user's graph in memory, as `sources/reader.py` asks for it."""

import math
from collections import Counter

import numpy as np

from graphdb_comm.algorithms.projection import incidence_of
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.names import spellings
from graphdb_comm.core.snapshot import Links, OddWeights
from graphdb_comm.core.stamps import Position, RelationshipCounts, Stamped
from graphdb_comm.core.vectors import VectorPage
from graphdb_comm.store.graph.decoding import MISSING
from graphdb_comm.store.graph.parts import decode_part
from tests.in_memory.selecting import Selected, meets


class MemoryReader:
    """`GraphReader` says what each method does."""

    def __init__(self, server, scope):
        self._server, self._graph, self.scope = server, server.graph, scope
        self._selected, self._chosen = Selected(server.graph, scope), scope.selection

    def _part(self, found, links):
        selected = self._selected
        ids = dict.fromkeys([*found, *(end for it in links for end in (it.start, it.end))])
        weights = [MISSING if selected.weight(it) is None else selected.weight(it) for it in links]
        record = {"found": found, "starts": [it.start for it in links], "ends": [it.end for it in links]}
        return decode_part(self.scope, selected.columns(ids) | record | {"weights": weights})

    def whole(self):
        self._server.whole_reads += 1
        selected = self._selected
        members = dict.fromkeys(id for id in self._graph.nodes if selected.is_member(id) and selected.is_in_tenant(id))
        links = [it for it in selected.links() if it.start in members and it.end in members]
        return self._part(list(members), links).snapshot

    def around(self, wanted):
        if self._chosen.query:
            return None
        selected, names = self._selected, {spelling for name in wanted.names for spelling in spellings(name)}
        found = dict.fromkeys(
            id
            for id in self._graph.nodes
            if selected.is_member(id)
            and (id in wanted.ids or (selected.name(id) in names and selected.is_in_tenant(id)))
        )
        pairs = set(map(frozenset, zip(wanted.starts, wanted.ends, strict=True)))
        links = [it for it in selected.links() if it.start in found or it.end in found or {it.start, it.end} in pairs]
        part = self._part(list(found), links)
        place_of = {id: place for place, id in enumerate(part.snapshot.nodes.element_ids.tolist())}
        read = [pair for pair in zip(wanted.starts, wanted.ends, strict=True) if place_of.keys() >= set(pair)]
        ends = np.array([[place_of[end] for end in pair] for pair in read], np.int32).reshape(-1, 2).T
        part.snapshot.links = Links.joined([part.snapshot.links, Links(*ends, np.zeros(len(read)))])
        return part

    def last_commit(self):
        return str(self._server.commits)

    def gone_since(self, nodes, /):
        return np.array([not self._selected.has_label(id) for id in nodes.element_ids.tolist()], np.bool_)

    def shares(self, nodes, kind, /):
        place_of, shared, rows = {id: place for place, id in enumerate(nodes.element_ids.tolist())}, {}, []
        for member, end, weight in self._selected.paths(place_of):
            if self._graph.nodes[end].label in kind.labels and meets(kind.where, self._graph.nodes[end].properties):
                rows.append((place_of[member], shared.setdefault(end, len(shared)), weight))
        members, ends, weights = np.array(rows, np.float64).reshape(-1, 3).T
        paths, ids = Links(members.astype(np.int32), ends.astype(np.int32), weights), ElementIds.plain([*shared])
        return incidence_of(paths, ids.packed(), summed=self._chosen.weighs_shared), OddWeights()

    def sharers(self, shared):
        paths = self._selected.paths(filter(self._selected.is_member, self._graph.nodes))
        return [sorted({member for member, end, _ in paths if end == id}) for id in shared.tolist()]

    def describe(self, element_ids):
        return [f"{self._graph.nodes[id].label} {id}" for id in element_ids]

    def vectors(self, element_ids, names, *, with_values):
        found = {
            place: self._graph.nodes[id].properties.get(self._chosen.embedding, [])
            for place, (id, name) in enumerate(zip(element_ids.tolist(), names.tolist(), strict=True))
            if id in self._graph.nodes and name in (id, self._selected.name(id))
        }
        widths = np.array([len(vector) for vector in found.values()], np.int32)
        fingerprints = np.array([2 + math.sin(hash(tuple(vector))) for vector in found.values()])
        yield VectorPage(np.array([*found], np.int64), widths, fingerprints, [*found.values()] if with_values else [])

    def stamps(self, property, indexed):
        return MemoryStamps(self._selected, property)


class MemoryStamps:
    """A stamp is a counter."""

    missing_indexes = ()

    def __init__(self, selected, property):
        self._selected, self._chosen, self._property = selected, selected.chosen, property

    def _relationships(self):
        types = self._chosen.types and self._chosen.types + self._chosen.also
        return [it for it in self._selected.graph.users_part().relationships.values() if not types or it.type in types]

    def _nodes(self):
        """Those whose stamps count."""
        labels = [*self._chosen.labels, *(kind.labels[0] for kind in self._chosen.via_rules if kind.where)]
        return {id: node for id, node in self._selected.graph.nodes.items() if node.label in labels}

    def position(self, mark):
        of_nodes, of_links = (
            [it.properties[self._property] for it in own if self._property in it.properties]
            for own in (self._nodes().values(), self._relationships())
        )
        return Position(0, max(of_nodes + of_links, default=None), self.ends(), bool(of_nodes))

    def ends(self):
        return int(self.counts().counts.sum())

    def counts(self, element_ids=None):
        nodes = self._selected.graph.nodes
        if element_ids is None:
            return self._counts(list(filter(self._selected.has_label, nodes)))
        return self._counts([id for id in element_ids.tolist() if id in nodes])

    def _counts(self, ids):
        degree = Counter(end for it in self._relationships() for end in (it.start, it.end))
        counts = [degree[id] + bool(self._chosen.embedding) if self._selected.has_label(id) else 0 for id in ids]
        return RelationshipCounts(ElementIds.plain(ids), np.array(counts, np.int64))

    def newer(self, mark):
        def is_newer(it):
            return it.properties.get(self._property, -1) > (-1 if mark.stamp is None else mark.stamp)

        relationships, nodes = self._relationships(), [id for id, node in self._nodes().items() if is_newer(node)]
        found = [(it.start, it.end) for it in relationships if is_newer(it)] + [(id,) for id in nodes]
        for shared in (id for id in nodes if not self._selected.has_label(id)):
            found += [(end,) for it in relationships if shared in (it.start, it.end) for end in (it.start, it.end)]
        pairs = (list(filter(self._selected.has_label, ends)) for ends in found)
        counts = self._counts(sorted({end for ends in found for end in ends}))
        return Stamped(sorted({(pair[0], pair[-1]) for pair in pairs if pair}), counts)


class MemoryCatalog:
    """`Catalog` says what each method does. It refuses no property, and has no captions."""

    def __init__(self, server, scope):
        self._graph, self._selected = server.graph.users_part(), Selected(server.graph, scope)

    def tokens(self):
        nodes, relationships = self._graph.nodes.values(), self._graph.relationships.values()
        return sorted({it.label for it in nodes}), sorted({it.type for it in relationships})

    def check_conditions(self):
        pass

    def check_properties(self, stored):
        pass

    def caption_properties(self):
        return ()

    def has_property(self, name):
        return any(name in node.properties for id, node in self._graph.nodes.items() if self._selected.has_label(id))

    def direct_types(self):
        return [it.type for it in self._graph.relationships.values() if all(map(self._selected.has_label, it[1:3]))]
