// Nodes that hold the analysis's properties but have left its selection.
MATCH (n) WHERE {{n_is_placed}} AND NOT ({{n_is_selected}})
RETURN [elementId(n), {{n_key}}, n.{{salt}}, n.{{all}}] AS node
