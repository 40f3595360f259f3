// For `via`: the members of some shared nodes. The limit comes before the filters, so that it bounds the work.
UNWIND $page.ids AS id
MATCH (s) WHERE elementId(s) = id
CALL (s) {
  MATCH {{path}} WHERE {{path_has_labels}} AND CASE WHEN {{n_has_labels}} THEN true END
  WITH * LIMIT $limit
  CALL (*) {
    {{if_path}} {{if_n}}
    RETURN collect(elementId(n)) AS selected
  }
  RETURN count(*) AS paths, collect(DISTINCT head(selected)) AS members
}
RETURN collect([id, paths, members]) AS shared
