// For `via`: the members of some shared nodes. One with over $page.most is listed as crowded, with none.
UNWIND range(0, size($page.ids) - 1) AS i
MATCH (s) WHERE elementId(s) = $page.ids[i]
CALL (s) {
  MATCH {{path}} WHERE CASE WHEN {{path_has_labels}} AND {{n_has_labels}} THEN 0 < {{path_weight}} <= $heaviest END
  {{if_n}} {{if_path}}
  WITH DISTINCT n LIMIT $page.most + 1
  RETURN count(*) > $page.most AS is_crowded
}
CALL (s, is_crowded) {
  WITH s WHERE NOT is_crowded
  MATCH {{path}} WHERE CASE WHEN {{path_has_labels}} AND {{n_has_labels}} THEN 0 < {{path_weight}} <= $heaviest END
  {{if_n}} {{if_path}}
  WITH n, {{summed}}(1.0 * {{path_weight}}) AS weight
  RETURN collect(elementId(n)) AS members, collect(weight) AS weights
}
RETURN [i, is_crowded, members, weights] AS shared
