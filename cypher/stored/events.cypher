MATCH (e:{{event_label}} {analysis: $name}) WHERE e.version > $since AND coalesce(e.level, 0) = $level
RETURN [e.version, e.at.epochMillis, e.kind, e.community, e.other, e.size, e.gained, e.lost] AS event
