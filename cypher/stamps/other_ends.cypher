// The count store has a loop twice, and a relationship once for each selected label of the node.
MATCH (n{{labels}}) WHERE {{n_is_users}}
CALL (n) {
  MATCH (n)-[r{{types}}]-(m)
  RETURN count(r) + count(CASE WHEN m = n THEN true END) AS ends, count(CASE WHEN m <> n AND {{m_has_labels}} THEN true END) AS links
}
RETURN sum(ends * ({{times_counted}}) - links) AS ends
