// Without an index of the user's on the key, this is one scan for all of them.
CALL () { {{find_by_key}} }
RETURN collect(elementId(n)) AS ids, collect({{n_name}}) AS names
