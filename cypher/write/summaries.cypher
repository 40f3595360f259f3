UNWIND $summaries.{{part}} AS row
MERGE (s:{{summary_label}} {analysis: $name, id: row[0]})
SET s.size = row[1], s.volume = row[2], s.churn = row[3], s.parent_churn = row[4], s.changed = row[5], s.level = row[6],
    s.parent = row[7], s.ancestors = row[8]
// Where the analysis names no community, a name is the user's.
FOREACH (_ IN CASE WHEN $has_names THEN [1] END | SET s.name = row[9])
