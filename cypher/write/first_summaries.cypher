// Cheaper than a MERGE. The constraint refuses one that is there already.
UNWIND $summaries.{{part}} AS row
CREATE (s:{{summary_label}} {analysis: $name})
SET s += row
