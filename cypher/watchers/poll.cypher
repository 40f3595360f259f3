OPTIONAL MATCH (a:CommunityAnalysis {name: $name})
RETURN a.version AS version,
       EXISTS { (:CommunityWatcher {analysis: $name, name: $watcher.name, tenant: $watcher.tenant}) } AS is_stored
