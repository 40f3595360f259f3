EXPLAIN MATCH (n)-[r]->()
{{filter}}
RETURN n
