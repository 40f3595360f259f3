MATCH (p:CommunityRoster {analysis: $name})
WITH p LIMIT 50
DETACH DELETE p
RETURN count(*) AS deleted
