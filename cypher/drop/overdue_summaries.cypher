MATCH (s:CommunityEndedSummary {analysis: $name}) WHERE s.ended_at < datetime() - duration({days: $overdue.days})
WITH s LIMIT $overdue.limit
DETACH DELETE s
RETURN count(*) AS deleted
