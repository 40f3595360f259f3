// Looks each node up once, however many of the batch's links it has. They are listed in lock order.
WITH $page AS p
CALL (p) {
  UNWIND range(0, size(p.ids) - 1) AS i
  MATCH (n) WHERE elementId(n) = p.ids[i]
  {{lock_n}}
  WITH n, i, p WHERE n.{{key}} = p.keys[i]
  WITH n, i ORDER BY i
  RETURN collect(n) AS nodes
}
WITH p, nodes WHERE size(nodes) = size(p.ids)
UNWIND range(0, size(p.starts) - 1) AS i
WITH nodes[p.starts[i]] AS n, nodes[p.ends[i]] AS m, p.weights[i] AS weight
CREATE (n)-[:{{new_type}} {{{weight}}: weight}]->(m)
RETURN count(*) AS done
