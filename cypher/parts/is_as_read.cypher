// Element ids are used again after a delete. A node is known by its salt or, where it has none, by its key or degree.
// One that has no salt may have been given a property of the same name since it was read.
CASE
  WHEN p.witnesses[i] IS NULL THEN n.{{salt}} = p.salts[i]
  WHEN {{n_has_labels}} AND CASE
    WHEN {{n_plain_key}} = p.witnesses[i] THEN true
    ELSE coalesce({{n_key}}, COUNT { (n)--() }) = p.witnesses[i]
  END THEN coalesce(n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{seen}}, {{n_levels}}) IS NULL OR n.{{salt}} IS NOT NULL OR p.overwrite
  ELSE n.{{salt}} = p.salts[i]
END
