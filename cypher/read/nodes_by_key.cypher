// For nodes that are in no community. Without an index of the user's on the key, this is one scan for all of them.
MATCH (n{{labels}}) WHERE {{n_any_key}} IN $page.keys AND {{n_is_users}}
RETURN collect(elementId(n)) AS ids, collect({{n_any_key}}) AS keys
