WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
RETURN collect([i, labels(n), [name IN keys(n) WHERE NOT name IN $page.own | [name, n[name]]]]) AS nodes
