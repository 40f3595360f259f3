// The rows are in lock order.
UNWIND $cleared.rows AS row
MATCH (n) WHERE elementId(n) = row[0]
{{lock_n}}
WITH n, row WHERE {{n_is_as_read}}
REMOVE n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{salt}}, n.{{seen}}, n.{{levels}}
RETURN count(n) AS cleared
