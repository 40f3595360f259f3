OPTIONAL MATCH (n) WHERE elementId(n) = $id
RETURN COUNT { (n)-[{{types}}]-() } AS degree
