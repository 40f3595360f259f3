// It ends every write transaction, whose lock on the analysis then lasts until the commit.
MATCH (a:CommunityAnalysis {name: $lease.name})
SET a.graphdb_comm_lock = true
REMOVE a.graphdb_comm_lock
WITH a, datetime.realtime().epochMillis AS now
WHERE a.lease_token = $lease.token AND a.lease_until > now
SET a.lease_until = now + $lease.milliseconds
SET a += $lease.changes
RETURN count(a) AS held
