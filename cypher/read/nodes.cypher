// Nodes that hold nothing but a key, as all do before a first run, come as two flat lists, which cost less than rows.
// The count of relationships stands in for the key when a node without one is checked before a write.
MATCH (n{{labels}}) WHERE {{n_is_users}}
{{if_n}}
WITH n SKIP $skip LIMIT $size + $overlap
WITH n, {{n_key}} AS key
WITH n, key, key IS NOT NULL AND
     coalesce(n.{{salt}}, n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{seen}}, {{n_levels}}, {{n_extra}}) IS NULL AS is_bare
WITH collect(n) AS nodes,
     collect(CASE WHEN is_bare THEN elementId(n) END) AS ids, collect(CASE WHEN is_bare THEN key END) AS keys,
     collect(CASE WHEN NOT is_bare THEN
       [elementId(n), key, CASE WHEN key IS NULL THEN COUNT { (n)--() } END, {{n_extra}},
        n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{salt}}, n.{{seen}}, {{n_levels_fit}}]
     END) AS rows
RETURN ids, keys, rows, [n IN nodes[..$overlap] | elementId(n)] AS head, [n IN nodes[$size..] | elementId(n)] AS tail
