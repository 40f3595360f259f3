// Printed after a run, for the user to try.
MATCH (n{{labels}}) WHERE n.{{placed}} IS NOT NULL
RETURN n.{{primary}} AS community, count(*) AS size, collect({{n_name}})[..5] AS examples
ORDER BY size DESC LIMIT 10
