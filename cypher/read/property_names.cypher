MATCH (n{{labels}}) WHERE {{n_is_users}} AND {{in_tenant}}
UNWIND keys(n) AS name
WITH name, count(*) AS holders ORDER BY holders DESC, name
RETURN collect(name) AS names
