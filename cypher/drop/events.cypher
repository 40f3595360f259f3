MATCH (e:{{event_label}} {analysis: $name}) WHERE e.version IS NOT NULL
WITH e LIMIT $limit
DETACH DELETE e
RETURN count(*) AS deleted
