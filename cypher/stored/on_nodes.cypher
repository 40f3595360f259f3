// What some nodes hold. Formats 1 and 2 had the last two.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
RETURN collect([i, n.{{all}}, n.{{scores}}, n.{{levels}}, n.{{salt}}, n.{{seen}}]) AS nodes
