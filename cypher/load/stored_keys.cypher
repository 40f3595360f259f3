// Which of these keys some node has.
UNWIND $page.keys AS key
MATCH (n:{{new_label}} {{{key}}: key})
RETURN collect(DISTINCT key) AS keys
