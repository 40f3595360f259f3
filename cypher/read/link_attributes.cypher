// As read/links, with each relationship's type and properties in the place of its weight.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE {{id}}(n) = ids[i]
MATCH (n)-[r{{types}}]->(m)
{{if_r}}
WITH i, r, m SKIP $skip LIMIT $limit
RETURN collect({{start}}) AS starts, collect({{with_start}}{{id}}(m)) AS ends, collect([type(r), properties(r)]) AS details,
       collect({{r_id}}) AS relationships
