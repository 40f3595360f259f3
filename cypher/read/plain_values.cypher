UNWIND $page.ids AS id
MATCH (n) WHERE elementId(n) = id
RETURN collect([id, [labels(n), [name IN keys(n) WHERE (n[name] IS :: STRING) OR (n[name] IS :: INTEGER) | [name, n[name]]]]]) AS nodes
