OPTIONAL MATCH (n) WHERE elementId(n) = $id
RETURN COUNT { {{pattern}} } AS degree
