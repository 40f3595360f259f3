// A title is the analysis's own for as long as it equals auto_title. Only what is read after the lock decides.
UNWIND $titles.{{part}} AS row
MATCH (n:{{summary_label}} {analysis: $name, id: row[0]})
{{lock_n}}
WITH n, row, properties(n) AS held
CALL (n, row, held) {
  WITH * WHERE held.title IS NULL OR held.title = held.auto_title
  SET n.title = row[1], n.auto_title = row[1], n.auto_title_nodes = row[2], n.auto_title_leeway = row[3],
      n.auto_title_by = row[4]
  RETURN count(*) AS written
}
WITH n WHERE written = 0
REMOVE n.auto_title, n.auto_title_nodes, n.auto_title_leeway, n.auto_title_by
