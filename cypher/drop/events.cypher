MATCH (e:{{event_label}} {analysis: $name}) WHERE $old.first <= e.version <= $old.last
WITH e LIMIT $limit
DETACH DELETE e
RETURN count(*) AS deleted
