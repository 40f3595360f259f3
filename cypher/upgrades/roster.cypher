MATCH (p:CommunityRoster {analysis: $name})
RETURN [p.version, p.entries] AS page
