UNWIND $events.{{part}} AS row
CREATE (e:{{event_label}} {analysis: $name, version: $history.version, at: $history.at})
SET e += row
