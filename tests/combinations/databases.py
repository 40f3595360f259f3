"""A draw's way to Neo4j. `InMemory` has the same methods."""

from collections import defaultdict

import graphdb_comm as gdc
from tests.plain_graph import Node, PlainGraph, Relationship, changed

_NODES = """MATCH (n:!CommunityPage&!CommunityMigration&!CommunityEvent&!CommunityUpperEvent)
            RETURN collect([elementId(n), labels(n)[0], properties(n)])"""
_RELATIONSHIPS = "MATCH (a)-[r]->(b) RETURN collect([elementId(r), type(r), elementId(a), elementId(b), properties(r)])"
_CREATE_NODES = "UNWIND $rows AS row CREATE (n:{}) SET n = row[1] RETURN row[0], elementId(n)"
_CREATE_RELATIONSHIPS = """UNWIND $rows AS row
                           MATCH (a) WHERE elementId(a) = row[1] MATCH (b) WHERE elementId(b) = row[2]
                           CREATE (a)-[r:{}]->(b) SET r = row[3] RETURN row[0], elementId(r)"""
_RELABEL = "MATCH (n) WHERE elementId(n) = $id REMOVE n:{} SET n:{}"
_SET_OR_DELETE = """UNWIND $rows AS row MATCH {} WHERE elementId(x) = row[0]
                    SET x = coalesce(row[1], {{}}) WITH x WHERE row[1] IS NULL DETACH DELETE x"""


class OnNeo4j:
    can_link = can_watch = True

    def __init__(self, driver):
        self._driver, self._ages = driver, {}

    def connect(self):
        """As a new process would."""
        return gdc.connect(self._driver)

    def read(self):
        """The user's graph and the summaries. They stand in the order of their making, so that a seed decides all."""
        nodes, relationships = (self._driver.execute_query(text).records[0][0] for text in (_NODES, _RELATIONSHIPS))
        return PlainGraph(
            {id: Node(*rest) for id, *rest in sorted(nodes, key=self._age)},
            {id: Relationship(*rest) for id, *rest in sorted(relationships, key=self._age)},
        )

    def _age(self, row):
        """What `apply` has made comes last."""
        return self._ages.get(row[0], "z"), row[1], row[-1].get("id", 0), row[-1].get("weight", 0)

    def write(self, before, after):
        """What differs, in one transaction. Returns the element ids of what is new."""
        self._ages = {id: age for id, age in self._ages.items() if id in after.nodes or id in after.relationships}
        with self._driver.session() as session:
            stored = session.execute_write(_write, before, after)
        self._ages |= {new: id for id, new in stored.items()}
        return stored


def _write(transaction, before, after):
    stored, rows = {}, defaultdict(list)
    for id in changed(before.nodes, after.nodes):
        if id not in before.nodes:
            rows[after.nodes[id].label].append([id, after.nodes[id].properties])
    for label, own in rows.items():
        stored |= dict(transaction.run(_CREATE_NODES.format(label), rows=own).values())

    for id in before.nodes.keys() & after.nodes.keys():
        if (old := before.nodes[id].label) != (new := after.nodes[id].label):
            transaction.run(_RELABEL.format(old, new), id=id).consume()

    rows = defaultdict(list)
    for id in changed(before.relationships, after.relationships):
        if id not in before.relationships:
            type, start, end, properties = after.relationships[id]
            rows[type].append([id, stored.get(start, start), stored.get(end, end), properties])
    for type, own in rows.items():
        stored |= dict(transaction.run(_CREATE_RELATIONSHIPS.format(type), rows=own).values())

    for pattern, old, new in (
        ("()-[x]->()", before.relationships, after.relationships),
        ("(x)", before.nodes, after.nodes),
    ):
        own = [[id, new[id].properties if id in new else None] for id in changed(old, new) if id in old]
        transaction.run(_SET_OR_DELETE.format(pattern), rows=own).consume()
    return stored
