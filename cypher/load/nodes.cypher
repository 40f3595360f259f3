WITH $page AS p
UNWIND range(0, size(p.keys) - 1) AS i
MERGE (n:{{new_label}} {{{key}}: p.keys[i]})
SET n += coalesce(p.attributes[i], {}), n{{all_labels}}
RETURN collect(elementId(n)) AS ids
