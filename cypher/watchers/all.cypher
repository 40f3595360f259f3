MATCH (w:CommunityWatcher {analysis: $name})
RETURN collect([w.name, w.tenant, w.version, w.passed]) AS watchers
