// Some nodes with their links.
CALL () {
  UNWIND $page.ids AS id
  MATCH (n) WHERE elementId(n) = id
  RETURN n
  {{by_key}}
}
WITH DISTINCT n WHERE CASE WHEN {{n_has_labels}} THEN true END
{{if_n}}
WITH collect(n) AS nodes
CALL (nodes) {
  CALL (nodes) {
    UNWIND nodes AS n
    MATCH (n)-[r{{types}}]-(m) WHERE m <> n AND CASE WHEN {{m_has_labels}} THEN true END
    {{if_m}} {{if_r}}
    RETURN r
    {{of_pairs}}
  }
  WITH DISTINCT r LIMIT $limit
  RETURN collect(r) AS links
}
{{return_links}}
