WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
WITH i, [label IN $page.labels WHERE label IN labels(n)] + labels(n) AS labels
WITH i, head([label IN labels WHERE label <> $page.usual] + labels) AS label WHERE label IS NOT NULL
RETURN collect(i) AS places, collect(label) AS labels
