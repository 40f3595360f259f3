UNWIND $summaries.{{part}} AS row
MATCH (s:CommunitySummary {analysis: $name, id: row[0]})
SET s.level = 0
