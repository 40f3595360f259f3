// An id can have ended twice only if another client has made a summary of it meanwhile.
UNWIND $summaries.{{part}} AS row
CALL (row) {
  MATCH (s:CommunityEndedSummary {analysis: $name, id: row[0]})
  WHERE NOT EXISTS { (:{{summary_label}} {analysis: $name, id: row[0]}) }
  RETURN s ORDER BY s.ended_at DESC LIMIT 1
}
REMOVE s:CommunityEndedSummary, s.ended_as, s.ended_into, s.ended_at
SET s:{{summary_label}}
