MATCH (n{{one_label}})
WITH n LIMIT 100
RETURN collect({{n_name}}) AS names,
       collect([name IN keys(n) WHERE n[name] IS :: STRING | [name, left(n[name], $longest)]]) AS texts
