"""A graph that has something for every selection, built inside the server.

Each node has five links, most of them in its group and all in its tenant, a vector like its group's, and a phone that
it shares with three others. All is stamped and indexed.
"""

from __future__ import annotations

import neo4j

GROUP_SIZE = 10

# `spread` stands in for a random number, so that each run has the same graph.
_NODE = """
CREATE (n:Node {id: id, tenant: like / $tenant_size, active: id % 50 <> 49 OR id <> like, at: at})
SET n.vector = [i IN range(1, $width) | sin(1.0 * (like / $group_size) * i * i + i) + 0.3 * sin(1.7 * id * i)]
"""
_LINK = """
CREATE (n)-[:LINK {weight: 1 + spread % 4, score: CASE WHEN spread % 20 = 0 THEN -1 ELSE 0.25 + spread % 4 END,
                   confirmed: spread % 25 <> 1, at: at}]->(other)
"""
_BUILD = f"""
UNWIND range(0, $tenants - 1) AS tenant
CALL (tenant) {{
  WITH datetime() - duration('P30D') AS at
  UNWIND range(tenant * $tenant_size, (tenant + 1) * $tenant_size - 1) AS id
  WITH at, id, id AS like
  {_NODE}
  WITH at, collect(n) AS nodes
  CALL (at, nodes) {{
    UNWIND range(0, size(nodes) - 1, 4) AS first
    CREATE (phone:Phone {{at: at}})
    FOREACH (n IN nodes[first..first + 4] | CREATE (n)-[:HAS {{at: at}}]->(phone))
  }}
  UNWIND range(0, size(nodes) - 1) AS place
  UNWIND range(1, 5) AS step
  WITH at, nodes, place, step, (nodes[place].id * 5 + step) * 2654435761 % 1000003 AS spread
  WITH at, spread, nodes[place] AS n, nodes[
    CASE WHEN step < 5 THEN place - place % $group_size + (place + step) % $group_size
    ELSE (place + 1 + spread % (size(nodes) - 1)) % size(nodes) END
  ] AS other
  {_LINK}
}} IN CONCURRENT TRANSACTIONS OF $tenants_at_once ROWS
"""
_ADD = f"""
UNWIND $rows AS row
WITH row[0] AS id, row[1] AS like, datetime() AS at
MATCH (:Node {{id: like}})-[:HAS]->(phone:Phone)
{_NODE}
CREATE (n)-[:HAS {{at: at}}]->(phone)
WITH n, like, at
UNWIND range(0, 4) AS step
MATCH (other:Node {{id: like - like % $group_size + step}})
WITH n, other, at, step + 2 AS spread
{_LINK}
"""
_SCHEMA = [
    "CREATE CONSTRAINT FOR (n:Node) REQUIRE n.id IS UNIQUE",
    "CREATE INDEX FOR (n:Node) ON (n.tenant)",
    *(f"CREATE INDEX FOR (n:{label}) ON (n.at)" for label in ("Node", "Phone")),
    *(f"CREATE INDEX FOR ()-[r:{type}]-() ON (r.at)" for type in ("LINK", "HAS")),
    "CALL db.awaitIndexes(3600)",
]


class TenantGraph:
    """`tenant_size` is a multiple of GROUP_SIZE. `width` is the length of the vectors."""

    def __init__(self, driver: neo4j.Driver, tenants: int, tenant_size: int, width: int) -> None:
        self._driver, self._first_count, self._count = driver, tenants * tenant_size, tenants * tenant_size
        self._shape = {"tenant_size": tenant_size, "group_size": GROUP_SIZE, "width": width}
        with driver.session() as session:
            session.run(_BUILD, self._shape, tenants=tenants, tenants_at_once=max(5_000 // tenant_size, 1)).consume()
            for text in _SCHEMA:
                session.run(text).consume()

    def add_nodes(self, count: int) -> list[int]:
        """Each joins some group, anywhere in the graph, and is stamped with the time. Returns their keys."""
        keys = list(range(self._count, self._count + count))
        self._count += count
        self._driver.execute_query(_ADD, self._shape, rows=[[key, key * 7_919 % self._first_count] for key in keys])
        return keys
