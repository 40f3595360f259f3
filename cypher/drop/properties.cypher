// The nodes are listed in lock order.
UNWIND $swept.ids AS id
MATCH (n) WHERE elementId(n) = id
{{lock_n}}
WITH n WHERE {{condition}}
REMOVE {{properties}}
RETURN count(n) AS swept
