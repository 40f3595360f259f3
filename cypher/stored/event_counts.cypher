MATCH (e:{{event_label}} {analysis: $name}) WHERE e.version IS NOT NULL
WITH e.version AS version, count(*) AS events
RETURN collect([version, events]) AS counts
