// A pair that has one relationship, either way, gives it the new weight. An integer stays one where it can.
// Several relationships stay as they are.
WITH $page AS p
CALL (p) {
  UNWIND range(0, size(p.ids) - 1) AS i
  MATCH (n) WHERE elementId(n) = p.ids[i] AND n.{{key}} = p.keys[i]
  WITH n, i ORDER BY i
  RETURN collect(n) AS nodes
}
WITH p, nodes WHERE size(nodes) = size(p.ids)
UNWIND range(0, size(p.starts) - 1) AS i
WITH i, nodes[p.starts[i]] AS n, nodes[p.ends[i]] AS m, p.weights[i] AS weight
CALL (n, m) {
  MATCH (n)-[r:{{new_type}}]-(m)
  RETURN collect(r) AS links, sum(coalesce(toFloatOrNull(r.{{weight}}), 1.0)) AS total
}
FOREACH (_ IN CASE WHEN links = [] THEN [1] ELSE [] END | CREATE (n)-[:{{new_type}} {{{weight}}: weight}]->(m))
FOREACH (r IN CASE WHEN size(links) = 1 AND weight <> total THEN links ELSE [] END | SET r.{{weight}} = CASE
  WHEN r.{{weight}} IS :: INTEGER NOT NULL AND weight = floor(weight) AND abs(weight) < 9e18 THEN toInteger(weight)
  ELSE weight
END)
RETURN count(*) AS done, collect(CASE WHEN size(links) > 1 THEN [i, total] END) AS several
