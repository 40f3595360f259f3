WITH $page AS p
UNWIND range(0, size(p.ids) - 1) AS i
OPTIONAL MATCH (n) WHERE elementId(n) = p.ids[i]
RETURN collect(CASE WHEN p.names[i] IN [{{n_key}}, elementId(n)] THEN null ELSE i END) AS gone
