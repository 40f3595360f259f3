// Element ids are used again after a delete. So a node is known by its key or, where it has none, by its serial.
// One that has yet to get its serial must at least have a relationship.
CASE
  WHEN {{n_plain_key}} = p.names[i] THEN true
  WHEN elementId(n) <> p.names[i] THEN {{n_key}} = p.names[i]
  WHEN {{n_serial}} = p.serials[i] THEN true
  ELSE p.names[i] IS NOT NULL AND ({{n_serial}} IS NULL OR NOT p.checks_serials) AND COUNT { (n)--() } >= p.least_degree
END
