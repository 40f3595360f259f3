MATCH (s:{{summary_label}} {analysis: $name}) WHERE s.id IS NOT NULL AND s.auto_title_by IS NOT NULL
RETURN [s.id, s.auto_title, s.auto_title_nodes, s.auto_title_leeway, s.auto_title_by] AS title
