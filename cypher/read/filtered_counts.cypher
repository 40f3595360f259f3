MATCH (n{{labels}}) WHERE {{n_is_users}}
CALL (n) {
  MATCH (n)-[r{{types}}]->() WHERE {{r_is_selected}}
  RETURN count(r) AS links
}
RETURN count(n) AS nodes, sum(links) AS relationships
