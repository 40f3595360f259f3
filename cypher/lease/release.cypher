MATCH (a:CommunityAnalysis {name: $name})
SET a.graphdb_comm_lock = true
REMOVE a.graphdb_comm_lock
WITH a WHERE a.lease_token = $token
REMOVE a.lease_token, a.lease_holder, a.lease_until
// A node that only ever carried the lease goes with it.
WITH a WHERE a.version IS NULL
DELETE a
