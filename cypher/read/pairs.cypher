// The selected relationships of some pairs of nodes. With both ends in hand, the server searches from the one with fewer.
UNWIND range(0, size($page.starts) - 1) AS i
MATCH (n) WHERE elementId(n) = $page.starts[i]
MATCH (m) WHERE elementId(m) = $page.ends[i]
WITH i, n, m SKIP 0
{{if_n}} {{if_m}}
MATCH (n)-[r{{types}}]-(m)
{{if_r}}
RETURN collect([i, type(r), {{r_weight}}]) AS links
