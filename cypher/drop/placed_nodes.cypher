MATCH (n) WHERE {{n_is_placed}}
WITH n LIMIT $limit
RETURN collect(elementId(n)) AS ids, collect(n.{{salt}}) AS salts
