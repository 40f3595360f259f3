MATCH (s:{{summary_label}} {analysis: $name}) WHERE s.id IS NOT NULL
RETURN s.id AS id
