// Each relationship once, from its start. The reader drops those that end outside the selection.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE {{id}}(n) = ids[i]
MATCH (n)-[r{{types}}]->(m)
{{if_r}}
WITH i, r, m SKIP $skip LIMIT $limit
RETURN collect({{start}}) AS starts, collect({{with_start}}{{id}}(m)) AS ends, collect(coalesce({{r_weight}}, $missing)) AS weights,
       collect({{r_id}}) AS relationships
