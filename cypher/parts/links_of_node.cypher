// A row for each selected relationship of n. A bad weight becomes null.
MATCH (n)-[r{{types}}]-(m) WHERE m <> n AND CASE WHEN {{m_has_labels}} THEN true END
{{if_m}} {{if_r}}
WITH m, r, coalesce({{r_weight}}, 1.0) AS weight
WITH m, r, CASE WHEN 0 <= weight <= $heaviest THEN 1.0 * weight END AS weight
