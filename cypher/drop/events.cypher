MATCH (e:{{event_label}} {analysis: $name}) WHERE $versions.first <= e.version <= $versions.last
WITH e LIMIT $limit
DETACH DELETE e
RETURN count(*) AS deleted
