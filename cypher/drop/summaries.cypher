MATCH (s:{{summary_label}} {analysis: $name}) WHERE s.id IS NOT NULL
WITH s LIMIT $limit
DETACH DELETE s
RETURN count(*) AS deleted
