// A commit that is still on its way holds this lock, so the answer comes only when it has ended either way.
MATCH (a:CommunityAnalysis {name: $name})
SET a.graphdb_comm_lock = true
REMOVE a.graphdb_comm_lock
RETURN a.lease_write AS stamp
