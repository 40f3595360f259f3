MATCH (e:{{event_label}} {analysis: $name}) WHERE e.version <= $forget
WITH e LIMIT 20000
DETACH DELETE e
