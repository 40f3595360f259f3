MATCH (p:CommunityRoster {analysis: $name})
RETURN elementId(p) AS id
