MATCH ()-[r{{types}}]->() WHERE r.{{weight}} IS :: STRING AND toFloatOrNull(r.{{weight}}) IS NOT NULL SET r.{{weight}} = toFloat(r.{{weight}})
