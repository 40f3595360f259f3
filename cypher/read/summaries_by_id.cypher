UNWIND $page.ids AS id
MATCH (s:{{summary_label}} {analysis: $name, id: id})
RETURN collect({{row}}) AS summaries
