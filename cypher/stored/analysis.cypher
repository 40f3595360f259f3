OPTIONAL MATCH (a:CommunityAnalysis {name: $name})
RETURN properties(a) AS analysis,
       COLLECT { MATCH (m:CommunityMigration) RETURN max(m.version) }[0] AS newest_format
