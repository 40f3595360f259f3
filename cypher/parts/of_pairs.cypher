// With both ends in hand, the server searches from the one with fewer links, and so not from a hub.
UNION ALL
UNWIND range(0, size($page.starts) - 1) AS i
MATCH (n) WHERE elementId(n) = $page.starts[i]
MATCH (m) WHERE elementId(m) = $page.ends[i]
WITH n, m SKIP 0 WHERE CASE WHEN {{n_has_labels}} AND {{m_has_labels}} THEN true END
{{if_n}} {{if_m}}
MATCH (n)-[r{{types}}]-(m)
{{if_r}}
RETURN r
