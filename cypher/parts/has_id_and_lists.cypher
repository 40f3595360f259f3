// A merge of two nodes can leave a list of their ids.
{{n_has_lists}} AND n.{{primary}} IS :: INTEGER | FLOAT | LIST<INTEGER>
