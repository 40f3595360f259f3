// Under lock/new_nodes, for keys that no selected node has.
UNWIND range(0, size($page.keys) - 1) AS i
CREATE (n:{{new_label}} {{{key}}: $page.keys[i]})
WITH n, i ORDER BY i
RETURN collect(elementId(n)) AS ids
