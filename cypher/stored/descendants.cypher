MATCH (s:CommunitySummary {analysis: $name}) WHERE s.id IS NOT NULL AND any(id IN s.ancestors WHERE id IN $page.ids)
RETURN collect(s.id) AS ids
