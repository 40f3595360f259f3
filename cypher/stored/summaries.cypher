// With $link, the last item is where its IN_UPPER_COMMUNITY relationships lead.
MATCH (s:{{summary_label}} {analysis: $name}) WHERE s.id > $after
WITH s ORDER BY s.id LIMIT $limit
RETURN collect([s.id, s.size, s.volume, s.churn, s.parent_churn, s.changed, s.level, s.parent, s.ancestors, s.name,
                s.tenant, s:{{summary_label}}{{more_labels}}, CASE WHEN $link THEN [(s)-[:IN_UPPER_COMMUNITY]->(parent) | parent.id] END]) AS summaries
