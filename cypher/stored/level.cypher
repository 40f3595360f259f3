OPTIONAL MATCH (s:CommunityUpperSummary {analysis: $name, id: $id})
RETURN coalesce(s.level, 0) AS level
