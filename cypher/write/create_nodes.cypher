// Under lock/new_nodes, for keys that no selected node has.
UNWIND $page.keys AS key
CREATE (n:{{new_label}} {{{key}}: key})
RETURN collect(elementId(n)) AS ids
