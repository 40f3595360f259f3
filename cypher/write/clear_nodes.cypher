// The nodes are listed in lock order.
UNWIND range(0, size($cleared_ids) - 1) AS i
MATCH (n) WHERE elementId(n) = $cleared_ids[i]
{{lock_n}}
WITH n, i WHERE {{cleared_is_as_read}}
REMOVE n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{salt}}, n.{{seen}}, n.{{levels}}
RETURN count(n) AS cleared
