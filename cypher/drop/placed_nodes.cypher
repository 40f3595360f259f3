MATCH (n) WHERE {{n_is_placed}}
WITH n LIMIT $limit
RETURN collect([elementId(n), n.{{salt}}]) AS rows
