// Whether there are such nodes, and none has the property. It stops at the first that has.
RETURN EXISTS { MATCH (n{{labels}}) WHERE {{n_is_users}} }
       AND NOT EXISTS { MATCH (n{{labels}}) WHERE n[$property] IS NOT NULL AND {{n_is_users}} } AS lacks
