// After lock/links in the same transaction, so each element id is still that of what was read.
WITH $links AS p
CALL (p) {
  UNWIND range(0, size(p.reweighed) - 1) AS i
  MATCH ()-[r]->() WHERE elementId(r) = p.reweighed[i]
  SET r.{{weight}} = p.weights[i]
}
CALL (p) {
  UNWIND p.deleted AS id
  MATCH ()-[r]->() WHERE elementId(r) = id
  DELETE r
}
UNWIND range(0, size(p.starts) - 1) AS i
MATCH (n) WHERE elementId(n) = p.starts[i]
MATCH (m) WHERE elementId(m) = p.ends[i]
CREATE (n)-[:{{new_type}} {{{weight}}: p.new_weights[i]}]->(m)
