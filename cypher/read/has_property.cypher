RETURN EXISTS { MATCH (n{{labels}}) WHERE {{n_extra}} IS NOT NULL AND {{n_is_users}} } AS found
