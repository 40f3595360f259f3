MATCH (s:CommunitySummary {analysis: $name}) WHERE s.id > $after
WITH s ORDER BY s.id LIMIT $limit
RETURN collect([s.id, s.size, s.volume, s.churn, s.name]) AS summaries
