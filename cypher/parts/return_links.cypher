// After `links`, a list of relationships, and `nodes`. A caller may add columns.
CALL (nodes, links) {
  UNWIND nodes + [r IN links | startNode(r)] + [r IN links | endNode(r)] AS n
  WITH DISTINCT n
  RETURN {{node_columns}}
}
RETURN ids, names, known, tenants, holds, [n IN nodes | elementId(n)] AS found, [r IN links | elementId(startNode(r))] AS starts,
       [r IN links | elementId(endNode(r))] AS ends, [r IN links | coalesce({{r_weight}}, $missing)] AS weights
