WITH $page AS p
UNWIND range(0, size(p.ids) - 1) AS i
OPTIONAL MATCH (n) WHERE elementId(n) = p.ids[i]
RETURN collect(CASE WHEN n.{{salt}} = p.salts[i] OR {{n_name}} = p.names[i] THEN null ELSE i END) AS gone
