UNWIND $ended.{{part}} AS id
MATCH (s:{{summary_label}} {analysis: $name, id: id})
DETACH DELETE s
