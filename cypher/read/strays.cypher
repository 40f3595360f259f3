// Nodes that hold the analysis's properties but have left its selection.
MATCH (n) WHERE {{n_is_placed}}
CALL (n) {
  WITH n WHERE {{n_has_labels}}
  {{if_n}}
  RETURN count(*) > 0 AS is_selected
}
WITH n WHERE NOT is_selected
RETURN [elementId(n), {{n_key}}, n.{{salt}}, n.{{all}}] AS node
