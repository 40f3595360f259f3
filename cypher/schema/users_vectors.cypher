MATCH (n{{labels}}) WHERE n.{{vector}} IS :: STRING NOT NULL SET n.{{vector}} = [x IN split(btrim(n.{{vector}}, '[] '), ',') | toFloat(trim(x))]
