// From the count store.
RETURN COUNT { () } AS all_nodes, {{own_counts}} AS own_nodes
