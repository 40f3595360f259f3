EXPLAIN MATCH (n)-[r]->() WHERE {{filter}}
RETURN n
