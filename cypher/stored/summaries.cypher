MATCH (s:{{summary_label}} {analysis: $name}) WHERE s.id > $after
WITH s ORDER BY s.id LIMIT $limit
RETURN collect({{row}}) AS summaries
