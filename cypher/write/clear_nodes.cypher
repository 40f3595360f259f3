// The nodes are listed in lock order.
WITH $cleared AS p
UNWIND range(0, size(p.ids) - 1) AS i
MATCH (n) WHERE elementId(n) = p.ids[i]
{{lock_n}}
WITH p, n, i WHERE {{n_is_as_read}}
REMOVE n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{salt}}, n.{{seen}}, n.{{levels}}
RETURN count(n) AS cleared
