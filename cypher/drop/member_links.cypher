MATCH (s:{{summary_label}} {analysis: $name})<-[r:IN_COMMUNITY|IN_UPPER_COMMUNITY]-() WHERE s.id IS NOT NULL
WITH r LIMIT $limit
DELETE r
RETURN count(*) AS deleted
