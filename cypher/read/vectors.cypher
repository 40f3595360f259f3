// For each node that still has its name: its vector's length, which is 0 for none and -1 for any other value, and a
// fingerprint. The cosine fails on zeros and on NaN. So where $is_careful, those are looked for first, which is slow.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
WITH i, n WHERE $page.names[i] IN [{{n_key}}, elementId(n)]
WITH i, {{n_vector}} AS value
WITH i, value, CASE WHEN value IS NULL THEN 0 WHEN {{is_vector}} THEN size(value) ELSE -1 END AS width
RETURN collect(i) AS places, collect(width) AS widths, collect(CASE
  WHEN NOT 0 < width <= size($page.probe) THEN -1.0
  WHEN NOT $is_careful THEN vector.similarity.cosine(value, $page.probe[..width])
  WHEN 0 < reduce(total = 0.0, x IN toFloatList(value) | total + x * x) < 1e300
    THEN vector.similarity.cosine(value, $page.probe[..width])
  ELSE -1.0
END) AS cosines, collect(CASE WHEN width > 0 AND value IS :: LIST<ANY> THEN toFloat(value[0]) ELSE 0.0 END) AS firsts,
collect(CASE
  WHEN NOT $with_values THEN null
  WHEN width <= 0 THEN []
  WHEN value IS :: LIST<ANY> THEN value
  ELSE toFloatList(value)
END) AS vectors
