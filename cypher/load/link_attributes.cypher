// Runs after the links are written. Parallel relationships keep their own properties.
WITH $page AS p
UNWIND range(0, size(p.starts) - 1) AS i
MATCH (n) WHERE elementId(n) = p.ids[p.starts[i]] AND n.{{key}} = p.keys[p.starts[i]]
MATCH (m) WHERE elementId(m) = p.ids[p.ends[i]] AND m.{{key}} = p.keys[p.ends[i]]
CALL (n, m) {
  MATCH (n)-[r:{{new_type}}]-(m)
  RETURN collect(r) AS links
}
FOREACH (r IN CASE WHEN size(links) = 1 THEN links ELSE [] END | SET r += p.attributes[i])
RETURN count(*) AS described
