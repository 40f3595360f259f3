MATCH (n{{one_label}})
WITH n LIMIT 100
WITH collect({{n_name}}) AS names, collect([property IN keys(n) WHERE n[property] IS :: STRING]) AS texts
RETURN names, reduce(found = [], own IN texts | found + own) AS properties
