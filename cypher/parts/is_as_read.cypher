// Element ids are used again after a delete. A node is known by its salt or, where it has none, by its key or degree.
// One that has no salt may have been given a property of the same name since it was read.
// A row starts with the element id, the salt, and that key or degree.
CASE
  WHEN row[2] IS NULL THEN n.{{salt}} = row[1]
  WHEN {{n_has_labels}} AND CASE WHEN {{n_plain_key}} = row[2] THEN true ELSE coalesce({{n_key}}, COUNT { (n)--() }) = row[2] END THEN
    coalesce(n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{seen}}, {{n_levels}}) IS NULL OR n.{{salt}} IS NOT NULL OR $overwrite
  ELSE n.{{salt}} = row[1]
END
