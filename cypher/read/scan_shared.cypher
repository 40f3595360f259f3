// For `via`: compares what each member shares, and with whom, with the last number of its fingerprint.
CALL () {
  MATCH (s{{via}})
  CALL (s) {
    MATCH {{path}} WHERE CASE WHEN {{path_has_labels}} AND {{n_has_labels}} THEN true END
    {{if_n}} {{if_path}}
    WITH n, CASE WHEN 0 <= {{path_weight}} <= $heaviest THEN 1.0 * {{path_weight}} END AS weight
    WITH n, coalesce({{summed}}(weight), 0.0) AS weight, count(*) - count(weight) AS bad
    RETURN collect([n, weight, bad]) AS rows, count(CASE WHEN weight > 0 THEN true END) AS members,
           sqrt(sum(weight * coalesce(n.{{salt}}, 1.0))) AS digest
  }
  UNWIND rows AS row
  WITH row, members, digest WHERE members <= $most OR row[2] > 0
  RETURN row[0] AS n, CASE WHEN members <= $most THEN row[1] * digest END AS term,
         1 < members <= $most AND row[1] > 0 AS is_linked, row[2] AS bad
  UNION ALL
  MATCH (n{{labels}}) WHERE n.{{salt}} IS NOT NULL AND {{n_is_users}}
  {{if_n}}
  RETURN n, 0.0 AS term, false AS is_linked, 0 AS bad
}
WITH n, sum(term) AS mix, max(is_linked) AS is_linked, sum(bad) AS bad
WITH n, mix, is_linked, bad, n.{{seen}} AS seen
RETURN count(seen) AS placed, sum(seen[1]) AS volume, sum(bad) AS bad, min(CASE WHEN bad > 0 THEN elementId(n) END) AS at_bad,
       collect(CASE
         WHEN seen IS NULL THEN CASE WHEN is_linked OR n.{{salt}} IS NOT NULL THEN elementId(n) END
         WHEN abs(mix - seen[3]) <= $tolerance * seen[3] AND {{n_is_intact}} THEN null
         ELSE elementId(n)
       END) AS changed, [] AS head, [] AS tail
