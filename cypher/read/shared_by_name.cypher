// For `match`: the shared nodes that the caller names. Their members tell them from earlier nodes with those element ids.
CALL () {
  {{branches}}
}
CALL (s) {
  MATCH {{path}} WHERE {{path_has_labels}} AND CASE WHEN {{n_has_labels}} THEN true END
  WITH n LIMIT $limit
  RETURN collect({{n_name}}) AS members
}
RETURN collect([place, elementId(s), members]) AS shared
