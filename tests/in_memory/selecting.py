"""A selection in plain Python. Conditions and queries are looked up by their Cypher text."""

import math
from collections import defaultdict

from graphdb_comm.core.tenants import tenant_of
from graphdb_comm.store.graph.decoding import decode_nodes
from graphdb_comm.store.graph.selection import properties_of

CONDITIONS = {}  # each takes the properties of a node or a relationship
QUERIES = {}  # each takes the graph, and gives relationships


def meets(condition, properties):
    return not condition or CONDITIONS[condition](properties)


class Selected:
    """The part of the graph that a scope is about. It has one key for all labels, and one weight for all types."""

    def __init__(self, graph, scope):
        self.graph, self.scope, self.chosen = graph, scope, scope.selection
        assert self.chosen.labels and not self.chosen.keys and not self.chosen.weights, "only Neo4j has that"

    def has_label(self, id):
        return id in self.graph.nodes and self.graph.nodes[id].label in self.chosen.labels

    def is_member(self, id):
        return self.has_label(id) and meets(self.chosen.where, self.graph.nodes[id].properties)

    def is_in_tenant(self, id):
        return not self.scope.tenants or self.tenant(id) in self.scope.tenants

    def name(self, id):
        return self.graph.nodes[id].properties.get(self.chosen.key, id)

    def tenant(self, id):
        values = [self.graph.nodes[id].properties.get(name) for name in self.chosen.partition_by]
        return tenant_of(values) if values else None

    def find(self, name, tenant):
        """Whatever the filter says. None if there is no such node."""
        ids = filter(self.has_label, self.graph.nodes)
        return next((id for id in ids if self.name(id) == name and self.tenant(id) == tenant), None)

    def weight(self, relationship):
        """None for none."""
        return relationship.properties.get(self.chosen.weight)

    def relationships(self, types):
        """By element id, those of these types, or of any, that meet the filter."""
        return {
            id: it
            for id, it in self.graph.users_part().relationships.items()
            if (not types or it.type in types) and meets(self.chosen.link_where, it.properties)
        }

    def links(self):
        """The relationships that join two members directly."""
        chosen = self.chosen
        if chosen.query:
            found = QUERIES[chosen.query](self.graph)
        else:
            found = self.relationships(chosen.direct.types).values() if chosen.direct else []
        return [it for it in found if it.start != it.end and self.is_member(it.start) and self.is_member(it.end)]

    def paths(self, members):
        """Each way from one of them to a shared node, as its two ends and the product of its weights."""
        around = defaultdict(list)
        for it in self.relationships(self.chosen.types).values():
            around[it.start].append((it.end, it))
            around[it.end].append((it.start, it))
        paths = [(member, member, []) for member in members]
        for labels in [*self.chosen.between, self.chosen.via]:
            paths = [
                (member, far, [*steps, step])
                for member, near, steps in paths
                for far, step in around[near]
                if self.graph.nodes[far].label in labels
            ]
        weight = self.chosen.weight if self.chosen.weighs_shared else None
        return [(*ends, math.prod(it.properties.get(weight, 1) for it in steps)) for *ends, steps in paths]

    def columns(self, ids):
        """What parts/node_columns gives."""
        own, key = properties_of(self.scope.name), self.chosen.key
        nodes = [self.graph.nodes[id].properties for id in ids]
        return {
            "ids": list(ids),
            "names": [node.get(key, {"serial": node.get(own["serial"])}) for node in nodes],
            "known": [[node.get(self.scope.known)] for node in nodes if self.scope.known],
            "tenants": [list(map(node.get, self.chosen.partition_by)) for node in nodes if self.chosen.partition_by],
            "holds": [node.get(own["primary"], -1) for node in nodes],
        }

    def nodes(self, ids):
        return decode_nodes(self.columns(ids))
