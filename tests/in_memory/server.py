"""What the processes share: the graph, and each analysis's state, pages and receipts."""

from collections import defaultdict

from tests.plain_graph import PlainGraph, Relationship, changed


class MemoryServer:
    def __init__(self):
        self.graph, self.commits, self.whole_reads = PlainGraph(), 0, 0
        self.states, self.pages, self.receipts = {}, defaultdict(list), {}
        self._freed, self._next = [], 0

    def read(self):
        return self.graph.copy()

    def write(self, before, after):
        """What differs, in one transaction. Returns the nodes' element ids. As in Neo4j, those are used again."""
        graph, stored, deleted = self.graph, {}, []
        for id in changed(before.nodes, after.nodes):
            if id in after.nodes:
                stored[id] = id if id in before.nodes else self._node_id()
                graph.nodes[stored[id]] = after.nodes[id]._replace(properties=dict(after.nodes[id].properties))
            else:
                graph.detach_delete(id)
                deleted.append(id)
        for id in changed(before.relationships, after.relationships):
            if id in after.relationships:
                type, start, end, properties = after.relationships[id]
                ends = stored.get(start, start), stored.get(end, end)
                graph.relationships[id] = Relationship(type, *ends, dict(properties))
            else:
                graph.relationships.pop(id, None)
        self._freed += deleted
        self.commits += 1
        return stored

    def create(self, label, properties):
        """Returns the element id."""
        self.graph.nodes[id := self._node_id()] = self.graph.nodes.pop(self.graph.create(label, **properties))
        return id

    def _node_id(self):
        self._next += 1
        return self._freed.pop() if self._freed else f"4:memory:{self._next}"
