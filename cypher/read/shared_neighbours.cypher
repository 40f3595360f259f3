// For `via`: the nodes in between that each node is linked to.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
MATCH (n)-[r{{types}}]-(m) WHERE m <> n AND CASE WHEN m:{{via}} THEN true END
WITH i, r, m SKIP $page.skip LIMIT $page.limit
RETURN collect(i) AS starts, collect(elementId(m)) AS ends, collect(1.0) AS weights, collect({{r_id}}) AS relationships
