// A pair that is linked already, either way, takes the new weight. Parallel relationships share it.
// An integer stays one where it can.
WITH $page AS p
CALL (p) {
  UNWIND range(0, size(p.ids) - 1) AS i
  MATCH (n) WHERE elementId(n) = p.ids[i] AND n.{{key}} = p.keys[i]
  WITH n, i ORDER BY i
  RETURN collect(n) AS nodes
}
WITH p, nodes WHERE size(nodes) = size(p.ids)
UNWIND range(0, size(p.starts) - 1) AS i
WITH nodes[p.starts[i]] AS n, nodes[p.ends[i]] AS m, p.weights[i] AS weight
CALL (n, m) {
  MATCH (n)-[r:{{new_type}}]-(m)
  RETURN collect(r) AS links, sum(coalesce(toFloatOrNull(r.{{weight}}), 1.0)) AS total
}
FOREACH (_ IN CASE WHEN links = [] THEN [1] ELSE [] END | CREATE (n)-[:{{new_type}} {{{weight}}: weight}]->(m))
WITH links, weight, total, CASE WHEN links <> [] THEN weight / size(links) END AS share
FOREACH (r IN CASE WHEN weight = total THEN [] ELSE links END | SET r.{{weight}} = CASE
  WHEN r.{{weight}} IS :: INTEGER NOT NULL AND share = floor(share) AND share < 9e18 THEN toInteger(share) ELSE share
END)
RETURN count(*) AS done
