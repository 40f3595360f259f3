// The relationships that some changes touch. They are locked before their ends, as the server does for any commit
// that changes one, and again after, since until then another client can add one.
CALL () {
  UNWIND range(0, size($pairs.starts) - 1) AS i
  MATCH (n) WHERE elementId(n) = $pairs.starts[i]
  MATCH (m) WHERE elementId(m) = $pairs.ends[i]
  // With both ends in hand, the server searches from the one with fewer links, and so not from a hub.
  WITH n, m SKIP 0
  MATCH (n)-[r{{types}}]-(m)
  {{if_r}}
  RETURN r
  UNION
  UNWIND $pairs.removed AS id
  MATCH (n) WHERE elementId(n) = id
  MATCH (n)-[r{{types}}]-(m) WHERE m <> n AND CASE WHEN {{m_has_labels}} THEN true END
  {{if_m}} {{if_r}}
  RETURN r LIMIT $pairs.limit
}
SET r.graphdb_comm_lock = true
REMOVE r.graphdb_comm_lock
RETURN {{result}}
