UNWIND $titles.{{part}} AS row
MATCH (s:{{summary_label}} {analysis: $name, id: row[0]})
SET s.title = row[1]
