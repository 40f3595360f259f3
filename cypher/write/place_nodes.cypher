// The nodes are listed in lock order. Flat lists cost the driver least, and a parameter of its own costs the server least.
UNWIND range(0, size($placed_ids) - 1) AS i
MATCH (n) WHERE elementId(n) = $placed_ids[i]
{{lock_n}}
WITH n, i WHERE {{placed_is_as_read}}
SET n.{{primary}} = $communities[$firsts[i]], n.{{all}} = $communities[$firsts[i]..$firsts[i + 1]],
    n.{{scores}} = $scores[$firsts[i]..$firsts[i + 1]], n.{{seen}} = $seen[$first_seen[i]..$first_seen[i + 1]],
    n.{{salt}} = $placed_salts[i], n.{{levels}} = $lines[$line_of[i]]
RETURN count(n) AS placed
