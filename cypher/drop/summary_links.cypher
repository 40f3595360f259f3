MATCH (s:{{summary_label}} {analysis: $name})<-[r:{{link_types}}]-() WHERE s.id IS NOT NULL
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS deleted
