// For each of some properties, each node's value, unless that is long text, a vector or a point. A time gives its day.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
WITH collect(i) AS places, collect(n) AS nodes
RETURN places, [n IN CASE WHEN $page.with_labels THEN nodes ELSE [] END | labels(n)] AS labels,
       [name IN $page.names | [value IN [n IN nodes | n[name]] | CASE
         WHEN value IS :: INTEGER | FLOAT | BOOLEAN THEN value
         WHEN value IS :: STRING THEN CASE WHEN size(value) <= $longest THEN value END
         WHEN value IS :: LIST<STRING | INTEGER> THEN CASE WHEN size(value) <= $most_items THEN value END
         WHEN value IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN left(toString(value), 10)
       END]] AS columns
