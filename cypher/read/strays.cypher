// Nodes that hold the analysis's properties but are outside its selection.
MATCH (n) WHERE {{n_looks_ours}}
CALL (n) {
  WITH n WHERE {{n_has_labels}}
  {{if_n}}
  RETURN count(*) > 0 AS is_selected
}
WITH n WHERE NOT is_selected
RETURN elementId(n) AS id
