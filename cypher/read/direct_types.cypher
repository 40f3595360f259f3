// The selected types that join two members, among the first few relationships of each.
MATCH (n{{labels}}) WHERE {{n_is_users}}
WITH n LIMIT 2000
CALL (n) {
  MATCH (n)-[r{{types}}]->(m)
  WITH r, m LIMIT 100
  WITH r WHERE {{m_has_labels}}
  RETURN type(r) AS type
}
RETURN collect(DISTINCT type) AS types
