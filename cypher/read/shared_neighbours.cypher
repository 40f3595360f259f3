// For `via`: the shared nodes that each member reaches, once for each path.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE {{id}}(n) = ids[i]
MATCH {{path}} WHERE {{path_has_labels}}
{{if_path}} {{if_shared}}
WITH i, s, {{path_weight}} AS weight, {{path_id}} AS path SKIP $skip LIMIT $limit
RETURN collect({{start}}) AS starts, collect({{with_start}}{{id}}(s)) AS ends, collect(weight) AS weights, collect(path) AS relationships
