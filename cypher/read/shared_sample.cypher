MATCH (n{{one_label}})
WITH n LIMIT 100
RETURN collect([name IN keys(n) WHERE (n[name] IS :: STRING) OR (n[name] IS :: INTEGER) | [name, n[name]]]) AS nodes
