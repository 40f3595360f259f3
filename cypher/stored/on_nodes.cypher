// What some nodes hold.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
RETURN collect([i, n.{{all}}, n.{{scores}}, n.{{levels}}]) AS nodes
