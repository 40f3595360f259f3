// Element ids are used again after a delete. A node is known by its salt or, where it has none, by its key or degree.
// One that has no salt may have been given a property of the same name since it was read.
CASE
  WHEN n.{{salt}} = p.salts[i] THEN true
  WHEN p.witnesses[i] IS NOT NULL AND {{n_has_labels}} THEN coalesce({{n_key}}, COUNT { (n)--() }) = p.witnesses[i] AND
    (p.overwrite OR n.{{salt}} IS NOT NULL OR coalesce(n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{seen}}, {{n_levels}}) IS NULL)
END
