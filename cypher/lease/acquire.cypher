MERGE (a:CommunityAnalysis {name: $name})
ON CREATE SET a.format = $format
WITH a
CALL (a) {
  // The first test spares a wait for the lock. The write takes the lock, and the second test decides.
  WITH a WHERE a.lease_token IS NULL OR a.lease_token IN [$token, $dead_token] OR a.lease_until <= timestamp()
  SET a.graphdb_comm_lock = true
  REMOVE a.graphdb_comm_lock
  // Through a map, since the server may answer a.lease_token from what it read before the lock.
  WITH a, properties(a) AS held, datetime.realtime().epochMillis AS now
  WHERE held.lease_token IS NULL OR held.lease_token IN [$token, $dead_token] OR held.lease_until <= now
  SET a.lease_token = $token, a.lease_holder = $holder, a.lease_until = now + $milliseconds
}
RETURN properties(a) AS analysis
