// A list's members cannot be indexed, so this reads every node on the server, and returns only the members.
MATCH (n{{labels}}) WHERE {{n_is_users}} AND any(id IN n.{{all}} WHERE id IN $page.ids)
{{if_n}}
RETURN [elementId(n), {{n_key}}, null, null,
        n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{salt}}, n.{{seen}}, {{n_levels_fit}}] AS node
