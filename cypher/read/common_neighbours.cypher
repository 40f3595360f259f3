// For each of a node's neighbours, how many of the others it is linked to.
UNWIND $page.ids AS id
MATCH (n) WHERE elementId(n) = id
MATCH (n)-[r{{types}}]-(m)
WHERE m <> n AND CASE WHEN elementId(m) IN $page.neighbours THEN coalesce({{r_weight}}, 1) > 0 END
{{if_r}}
WITH id, count(DISTINCT m) AS common
RETURN collect(id) AS ids, collect(common) AS common
