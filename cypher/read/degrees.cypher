UNWIND $page.ids AS id
MATCH (n) WHERE elementId(n) = id
MATCH (n)-[r{{types}}]-(m) WHERE m <> n AND CASE WHEN {{m_has_labels}} THEN true END
{{if_m}} {{if_r}}
WITH id, m, coalesce({{r_weight}}, 1.0) AS weight WHERE 0 < weight <= $heaviest
WITH id, count(DISTINCT m) AS degree, sum(weight) AS strength
RETURN collect(id) AS ids, collect(degree) AS degrees, collect(strength) AS strengths
