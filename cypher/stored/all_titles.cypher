MATCH (s:{{summary_label}} {analysis: $name}) WHERE s.id IS NOT NULL AND s.title IS NOT NULL
RETURN collect([s.id, s.title, coalesce(s.title = s.auto_title, false)]) AS titles
