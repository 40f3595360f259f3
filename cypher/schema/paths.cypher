MATCH (n)-[r]->(m) WHERE {{n_has_labels}} AND CASE WHEN {{m_has_labels}} THEN true END
WITH head(labels(n)) AS start, type(r) AS type, head(labels(m)) AS end, count(*) AS relationships
RETURN collect([start, type, end, relationships]) AS paths
