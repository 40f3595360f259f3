// The count of relationships stands in for the key when a node without one is checked before a write.
MATCH (n{{labels}}) WHERE {{n_is_users}}
{{if_n}}
WITH n SKIP $skip LIMIT $size + $overlap
RETURN collect([elementId(n), {{n_key}}, CASE WHEN {{n_key}} IS NULL THEN COUNT { (n)--() } END, {{n_extra}},
                n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{salt}}, n.{{seen}}, {{n_levels_fit}}]) AS nodes
