UNWIND $page.ids AS id
MATCH (s:{{summary_label}} {analysis: $name, id: id}) WHERE s.title IS NOT NULL
RETURN collect([id, s.title, coalesce(s.title = s.auto_title, false)]) AS titles
