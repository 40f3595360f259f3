// Locks what some changes touch, and only then reads it: the relationships, and which ends have gone since the plan.
CALL () { {{lock_first}} }
CALL () { {{lock_nodes}} }
CALL () { {{lock_again}} }
CALL () {
  WITH $page AS p
  UNWIND range(0, size(p.ids) - 1) AS i
  OPTIONAL MATCH (n) WHERE elementId(n) = p.ids[i]
  RETURN collect(CASE
    WHEN {{n_has_labels}} AND p.names[i] IN [{{n_key}}, elementId(n)] AND {{n_is_in_tenant}} THEN null ELSE i
  END) AS gone
}
RETURN gone, [r IN locked | [elementId(r), elementId(startNode(r)), elementId(endNode(r)), type(r), {{r_weight}}]] AS links,
       COLLECT { MATCH ()-[r{{types}}]->() WITH r LIMIT 20 RETURN {{r_weight}} } AS sample
