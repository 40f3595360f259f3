// For the summaries that keep their place in the levels, which most do. It takes two thirds of the time of a MERGE.
UNWIND $counts.{{part}} AS row
MATCH (s:{{summary_label}} {analysis: $name, id: row[0]})
SET s.size = row[1], s.volume = row[2], s.churn = row[3], s.parent_churn = row[4], s.changed = row[5]
RETURN count(s) AS counted_{{part}}
