WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
WITH i, {{n_vector}} AS value WHERE value IS NOT NULL AND {{is_vector}}
RETURN collect(i) AS places, collect(CASE WHEN value IS :: LIST<ANY> THEN value ELSE toFloatList(value) END) AS vectors
