// A title that the user has changed since it was read differs from auto_title, and so is theirs.
UNWIND $titles.rows AS row
MATCH (s:{{summary_label}} {analysis: $name, id: row[0]})
SET s.auto_title = row[1], s.auto_title_nodes = row[2], s.auto_title_leeway = row[3], s.auto_title_by = row[4]
