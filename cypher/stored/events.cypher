MATCH (e:{{event_label}} {analysis: $name}) WHERE e.version > $since AND ($level IS NULL OR coalesce(e.level, 0) = $level)
RETURN [e.version, e.at.epochMillis, coalesce(e.level, 0), e.kind, e.community, e.other, e.size, e.gained, e.lost] AS event
