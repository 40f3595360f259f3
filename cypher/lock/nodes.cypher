UNWIND $locked.ids AS id
MATCH (n) WHERE elementId(n) = id
{{lock_n}}
RETURN count(n) AS locked_nodes
