UNION
CALL () { {{find_by_key}} }
WITH n WHERE {{in_tenant}}
RETURN n
