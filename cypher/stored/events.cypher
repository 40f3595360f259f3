MATCH (e:CommunityEvent {analysis: $name}) WHERE e.version > $since
RETURN [e.version, e.at.epochMillis, e.kind, e.community, e.other, e.size, e.gained, e.lost] AS event
