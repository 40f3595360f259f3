// The relationships that some changes touch. They are locked before their ends, as the server does for any commit
// that changes one, and again after, since until then another client can add one.
WITH $pairs AS p
CALL (p) {
  UNWIND range(0, size(p.starts) - 1) AS i
  MATCH (n) WHERE elementId(n) = p.starts[i]
  MATCH (m) WHERE elementId(m) = p.ends[i]
  MATCH (n)-[r{{types}}]-(m)
  {{if_r}}
  RETURN r
  UNION
  UNWIND p.removed AS id
  MATCH (n) WHERE elementId(n) = id
  MATCH (n)-[r{{types}}]-(m) WHERE m <> n AND CASE WHEN {{m_has_labels}} THEN true END
  {{if_m}} {{if_r}}
  RETURN r LIMIT $pairs.limit
}
SET r.graphdb_comm_lock = true
REMOVE r.graphdb_comm_lock
RETURN {{result}}
