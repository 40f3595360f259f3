// The first and the last of the relationships' numbers; null if there are none.
MATCH ()-[r{{types}}]->()
RETURN min(id(r)) AS first, max(id(r)) AS last
