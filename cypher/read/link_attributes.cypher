// As read/links, with each relationship's type and properties in the place of its weight.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
MATCH (n)-[r{{types}}]->(m)
{{if_r}}
WITH i, r, m SKIP $page.skip LIMIT $page.limit
RETURN collect(i) AS starts, collect(elementId(m)) AS ends, collect([type(r), properties(r)]) AS details,
       collect({{r_id}}) AS relationships
