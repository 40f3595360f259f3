// The reader drops those that start or end outside the selection.
MATCH (n)-[r{{types}}]->(m) WHERE id(r) IN range($first, $last)
RETURN collect(id(n)) AS starts, collect(id(m)) AS ends, collect(coalesce({{r_weight}}, $missing)) AS weights
