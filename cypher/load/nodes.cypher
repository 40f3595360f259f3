WITH $page AS p
UNWIND range(0, size(p.keys) - 1) AS i
MERGE (n:{{new_label}} {{{key}}: p.keys[i]})
// A node that gains nothing is not locked.
FOREACH (_ IN CASE WHEN n{{all_labels}} THEN [] ELSE [1] END | SET n{{all_labels}})
FOREACH (more IN p.attributes[i] | SET n += more)
WITH n, i ORDER BY i
RETURN collect(elementId(n)) AS ids
