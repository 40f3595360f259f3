MATCH (n{{labels}})
WITH n SKIP $skip LIMIT $size + $overlap
RETURN collect(elementId(n)) AS ids, collect({{n_count}}) AS counts
