MATCH ()-[r{{types}}]->()
WITH r LIMIT 100000
UNWIND keys(r) AS name
WITH name, count(*) AS holders ORDER BY holders DESC, name
RETURN collect(name) AS names
