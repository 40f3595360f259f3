// After lock/links in the same transaction, so each element id is still that of what was read.
CALL () {
  UNWIND range(0, size($links.reweighed) - 1) AS i
  MATCH ()-[r]->() WHERE elementId(r) = $links.reweighed[i]
  SET r.{{weight}} = $links.weights[i]
}
CALL () {
  UNWIND $links.deleted AS id
  MATCH ()-[r]->() WHERE elementId(r) = id
  DELETE r
}
UNWIND range(0, size($links.starts) - 1) AS i
MATCH (n) WHERE elementId(n) = $links.starts[i]
MATCH (m) WHERE elementId(m) = $links.ends[i]
CREATE (n)-[:{{new_type}} {{{weight}}: $links.new_weights[i]}]->(m)
