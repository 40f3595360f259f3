WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
RETURN collect([i, n.{{salt}}, n.{{seen}}]) AS nodes
