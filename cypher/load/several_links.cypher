// Which of these pairs have several relationships, each with their summed weight.
UNWIND range(0, size($page.starts) - 1) AS i
MATCH (n) WHERE elementId(n) = $page.starts[i]
MATCH (m) WHERE elementId(m) = $page.ends[i]
WITH i, n, m SKIP 0
MATCH (n)-[r{{types}}]-(m)
WITH i, count(r) AS links, sum(coalesce(toFloatOrNull(r.{{weight}}), 1.0)) AS total WHERE links > 1
RETURN collect([i, total]) AS several
