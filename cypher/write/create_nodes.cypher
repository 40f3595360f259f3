// Under lock/new_nodes, for keys that no selected node of their tenant has.
UNWIND range(0, size($page.keys) - 1) AS i
CREATE (n:{{new_label}} {{{key}}: $page.keys[i]})
SET n += $page.tenants[i]
WITH n, i ORDER BY i
RETURN collect(elementId(n)) AS ids
