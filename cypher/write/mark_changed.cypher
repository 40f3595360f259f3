// Format 1 did not record when a community last changed, so each counts as changed in its last version.
MATCH (s:CommunitySummary {analysis: $name}) WHERE s.id IS NOT NULL AND s.changed IS NULL
WITH s LIMIT $limit
SET s.changed = $version
RETURN count(*) AS marked
