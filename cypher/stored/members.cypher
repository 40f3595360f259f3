// A list's members cannot be indexed, so this reads every node on the server, and returns only the members.
MATCH (n{{labels}}) WHERE {{n_is_users}} AND $community IN n.{{all}}
RETURN [elementId(n), {{n_key}}, null, null,
        n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{salt}}, n.{{seen}}] AS node
