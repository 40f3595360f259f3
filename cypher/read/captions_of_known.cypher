// The captions of nodes that were seen earlier. An element id may have passed to another node since, so the key, or
// else the serial, must still be theirs. A node that is in no community has no serial.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
WITH i, n WHERE CASE
  WHEN $page.names[i] = elementId(n) THEN {{n_serial}} = $page.serials[i] OR ({{n_serial}} IS NULL AND NOT ({{has_serials}} AND $page.placed[i]))
  ELSE $page.names[i] = {{n_key}}
END
WITH i, n, {{n_caption}} AS caption WHERE caption IS NOT NULL
RETURN collect(i) AS places, collect(caption) AS captions, collect({{n_tenant}}) AS tenants
