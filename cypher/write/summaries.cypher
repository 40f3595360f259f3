UNWIND $summaries.{{part}} AS row
MERGE (s:{{summary_label}} {analysis: $name, id: row.id})
SET s += row
