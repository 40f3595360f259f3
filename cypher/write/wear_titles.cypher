// A row has the id, how many members have come and gone, and the entries of those that have gone.
UNWIND $worn.{{part}} AS row
MATCH (n:{{summary_label}} {analysis: $name, id: row[0]}) WHERE n.auto_title IS NOT NULL
SET n.auto_title_leeway = n.auto_title_leeway - row[1]
WITH n, row WHERE n.auto_title_leeway < 0 OR any(entry IN n.auto_title_nodes WHERE entry IN row[2])
{{remove_title}}
