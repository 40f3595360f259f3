// The rows are in lock order. Most nodes are in one community, which the first of their levels tells.
UNWIND $placed.rows AS row
MATCH (n) WHERE elementId(n) = row[0]
{{lock_n}}
WITH n, row, $placed.lines[row[3]] AS line WHERE {{n_is_as_read}}
SET n.{{primary}} = line[0], n.{{all}} = coalesce(row[6], [line[0]]), n.{{scores}} = row[4],
    n.{{seen}} = row[5], n.{{salt}} = row[1], n.{{levels}} = {{line}}
RETURN count(n) AS placed
