MATCH (s:{{summary_label}}:{{old_label}} {analysis: $name}) WHERE s.id IS NOT NULL
WITH s LIMIT $limit
REMOVE s:{{old_label}}
RETURN count(*) AS deleted
