// Nothing is deleted here: a client that waits for this lock to set a property would lose it without an error.
UNWIND $ended.{{part}} AS row
MATCH (s:{{summary_label}} {analysis: $name, id: row[0]})
REMOVE s:{{summary_label}}{{more_labels}}, s.size, s.volume, s.churn, s.parent_churn, s.changed, s.parent, s.ancestors
SET s:CommunityEndedSummary, s.ended_as = row[1], s.ended_into = row[2], s.ended_at = datetime()
FOREACH (_ IN CASE WHEN $has_names THEN [1] END | REMOVE s.name)
WITH s, s AS n
{{remove_title}}
WITH s
MATCH (s)-[r:IN_COMMUNITY|IN_UPPER_COMMUNITY|PARENT_COMMUNITY]-() WHERE type(r) <> 'PARENT_COMMUNITY' OR $has_parent_links
DELETE r
