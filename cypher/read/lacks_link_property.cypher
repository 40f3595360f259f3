// Whether there are such relationships, and none has the property. It stops at the first that has.
RETURN EXISTS { MATCH (n{{labels}})-[r{{types}}]-() WHERE {{n_is_users}} }
       AND NOT EXISTS { MATCH ()-[r{{types}}]->() WHERE r[$property] IS NOT NULL } AS lacks
