// A vector's length, or -1 for any other value, and its cosine with the probe. That fails on zeros and on NaN. So
// where $is_careful, those are looked for first, which takes far longer.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
WITH i, {{n_vector}} AS value WHERE value IS NOT NULL
WITH i, value, CASE WHEN {{is_vector}} THEN size(value) ELSE -1 END AS length
RETURN collect(i) AS places, collect(length) AS lengths, collect(CASE
  WHEN length <> size($probe) OR length = 0 THEN -1.0
  WHEN NOT $is_careful THEN vector.similarity.cosine(value, $probe)
  WHEN 0 < reduce(total = 0.0, x IN toFloatList(value) | total + x * x) < 1e300 THEN vector.similarity.cosine(value, $probe)
  ELSE -1.0
END) AS cosines
