MATCH (n{{labels}}) WHERE {{n_is_users}} AND {{in_tenant}}
{{if_n}}
CALL (n) {
  MATCH (n)-[r{{types}}]->()
  {{if_r}}
  RETURN count(r) AS links
}
RETURN count(n) AS nodes, sum(links) AS relationships
