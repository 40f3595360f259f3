RETURN EXISTS { MATCH (n{{labels}}) WHERE {{n_known}}[0] IS NOT NULL AND {{n_is_users}} } AS found
