// Under the analysis's lock, so that none is made twice or outlasts a drop. One that is there keeps its place.
MATCH (a:CommunityAnalysis {name: $name})
SET a.graphdb_comm_lock = true
REMOVE a.graphdb_comm_lock
WITH a WHERE a.version IS NOT NULL
MERGE (w:CommunityWatcher {analysis: $name, name: $watcher.name, tenant: $watcher.tenant})
ON CREATE SET w.version = $version, w.passed = 0
