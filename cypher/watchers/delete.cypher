MATCH (w:CommunityWatcher {analysis: $name}) WHERE $doomed.all OR [w.name, w.tenant] IN $doomed.watchers
DETACH DELETE w
