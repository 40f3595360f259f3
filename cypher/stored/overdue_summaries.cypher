RETURN EXISTS {
  MATCH (s:CommunityEndedSummary {analysis: $name}) WHERE s.ended_at < datetime() - duration({days: $kept_days})
} AS is_any_overdue
