// Which of these keys some node has, and its element id.
UNWIND $page.keys AS key
MATCH (n:{{new_label}} {{{key}}: key})
RETURN collect(key) AS keys, collect(elementId(n)) AS ids
