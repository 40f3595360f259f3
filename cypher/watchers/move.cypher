// Only forwards, so that it is safe to repeat.
MATCH (w:CommunityWatcher {analysis: $name, name: $watcher.name, tenant: $watcher.tenant})
SET w.graphdb_comm_lock = true
REMOVE w.graphdb_comm_lock
WITH w WHERE w.version < $version OR w.version = $version AND w.passed < $passed
SET w.version = $version, w.passed = $passed
