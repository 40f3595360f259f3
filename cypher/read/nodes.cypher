MATCH (n{{labels}}) WHERE {{n_is_users}} AND {{in_tenant}}
{{if_n}}
WITH n SKIP $skip LIMIT $size + $overlap
RETURN {{node_columns}}
