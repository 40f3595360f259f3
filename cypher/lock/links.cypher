// After lock/nodes: which ends are no longer the nodes that were read, and the relationships that the changes touch.
WITH $page AS p
CALL (p) {
  UNWIND range(0, size(p.ids) - 1) AS i
  OPTIONAL MATCH (n) WHERE elementId(n) = p.ids[i]
  RETURN collect(CASE WHEN {{n_name}} = p.names[i] THEN null ELSE i END) AS gone
}
CALL (p) {
  CALL (p) {
    UNWIND range(0, size(p.starts) - 1) AS i
    MATCH (n) WHERE elementId(n) = p.starts[i]
    MATCH (m) WHERE elementId(m) = p.ends[i]
    MATCH (n)-[r{{types}}]-(m)
    RETURN r
    UNION
    UNWIND p.removed AS id
    MATCH (n) WHERE elementId(n) = id
    MATCH (n)-[r{{types}}]-(m) WHERE m <> n AND CASE WHEN {{m_is_selected}} THEN true END
    RETURN r LIMIT $page.limit
  }
  SET r.graphdb_comm_lock = true
  REMOVE r.graphdb_comm_lock
  RETURN collect(r) AS locked
}
// Read only now, when all are locked.
RETURN gone, [r IN locked | [elementId(r), elementId(startNode(r)), elementId(endNode(r)), {{r_weight}}]] AS links,
       COLLECT { MATCH ()-[r{{types}}]->() WITH r LIMIT 20 RETURN {{r_weight}} } AS sample
