// A comparison holds only within a type, so each kind of stamp has a range of its own, which an index can serve.
WITH datetime({epochMillis: $time}) AS since
// The time zone of a stamp that has none is not known.
WITH since, localdatetime(since - duration('PT12H')) AS local
CALL (since, local) {
  UNWIND [since, local, date(local)] AS least
  MATCH ()-[{{r}}]->() WHERE r.{{stamp}} >= least
  RETURN r
  UNION
  // Seconds, milliseconds, microseconds or nanoseconds.
  UNWIND [0.001, 1.0, 1000.0, 1000000.0] AS unit
  MATCH ()-[{{r}}]->() WHERE r.{{stamp}} >= $time * unit AND r.{{stamp}} < $time * unit * 2
  RETURN r
  UNION
  MATCH ()-[{{r}}]->() WHERE r.{{stamp}} >= toString(date(local))
  RETURN r
  UNION
  // For counters, and clocks that are far behind.
  MATCH ()-[{{r}}]->() WHERE r.{{stamp}} > $stamp
  RETURN r
}
WITH r LIMIT $most
WITH r, startNode(r) AS n, endNode(r) AS m
WITH r, n, m, {{n_times_counted}} AS at_start, {{m_times_counted}} AS at_end, coalesce({{r_weight}}, 1) AS weight
WITH r, n, m, weight, at_start + at_end > 0 AS counts, coalesce(
  at_start = 1 AND at_end = 1 AND m <> n AND {{n_has_labels}} AND {{m_has_labels}} AND 0 < weight <= $heaviest, false
) AS is_link
WITH count(r) AS stamped, collect(CASE WHEN is_link THEN [n, m] END) AS pairs, collect(CASE WHEN counts AND NOT is_link THEN
  elementId(r) + elementId(n) + elementId(m) + toStringOrNull(r.{{stamp}}) + coalesce(toStringOrNull(weight), '')
END) AS others
WITH *, [] AS nodes
CALL (pairs) {
  UNWIND pairs AS pair
  WITH DISTINCT pair[0] AS n, pair[1] AS m
  MATCH (n)-[r{{types}}]-(m)
  RETURN collect(DISTINCT r) AS links
}
{{return_links}}, stamped, others
