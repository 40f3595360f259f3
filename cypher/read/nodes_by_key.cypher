// Without an index of the user's on the key, this is one scan for all of them.
CALL () { {{find_by_key}} }
WITH n WHERE {{in_tenant}}
RETURN {{node_columns}}
