WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
WITH i, {{n_caption}} AS caption WHERE caption IS NOT NULL
RETURN collect(i) AS places, collect(caption) AS captions
