WITH $cleared AS p
UNWIND range(0, size(p.ids) - 1) AS i
MATCH (n) WHERE elementId(n) = p.ids[i] AND {{n_is_as_read}}
REMOVE n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{salt}}, n.{{seen}}, n.{{levels}}
RETURN count(n) AS cleared
