// Takes each lock and gives it back before it asks for the next, so it can be in no deadlock.
CALL () {
  UNWIND $page.nodes AS id
  MATCH (n) WHERE elementId(n) = id
  RETURN n AS locked
  UNION ALL
  UNWIND range(0, size($page.starts) - 1) AS i
  MATCH (n) WHERE elementId(n) = $page.starts[i]
  MATCH (m) WHERE elementId(m) = $page.ends[i]
  WITH n, m SKIP 0
  MATCH (n)-[r]-(m)
  RETURN r AS locked
}
CALL (locked) {
  SET locked.graphdb_comm_lock = true
  REMOVE locked.graphdb_comm_lock
} IN TRANSACTIONS OF 1 ROW
