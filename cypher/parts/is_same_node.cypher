// Element ids are used again after a delete. So a node is known by its key or, where it has none, by its serial.
CASE
  WHEN {{n_plain_key}} = p.names[i] THEN true
  WHEN elementId(n) = p.names[i] THEN NOT p.checks_serials OR coalesce(n.{{serial}}, p.serials[i]) = p.serials[i]
  ELSE {{n_key}} = p.names[i]
END
