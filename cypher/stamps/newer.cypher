// The relationships or nodes `r` with a stamp past the mark.
// A comparison holds only within a type, so each kind of stamp has a range of its own, which an index can serve.
WITH datetime({epochMillis: $time}) AS since
// The time zone of a stamp that has none is not known.
WITH since, localdatetime(since - duration('PT12H')) AS local
CALL (since, local) {
  UNWIND [since, local, date(local)] AS least
  MATCH {{pattern}} WHERE r.{{stamp}} >= least
  RETURN r
  UNION
  // Seconds, milliseconds, microseconds or nanoseconds.
  UNWIND [0.001, 1.0, 1000.0, 1000000.0] AS unit
  MATCH {{pattern}} WHERE r.{{stamp}} >= $time * unit AND r.{{stamp}} < $time * unit * 2
  RETURN r
  UNION
  MATCH {{pattern}} WHERE r.{{stamp}} >= toString(date(local))
  RETURN r
  UNION
  // For counters, and clocks that are far behind.
  MATCH {{pattern}} WHERE r.{{stamp}} > $stamp
  RETURN r
}
WITH r LIMIT $most
WITH count(r) AS stamped, collect({{ends}}) AS found
CALL (found) {
  UNWIND found AS pairs
  UNWIND pairs AS pair
  WITH [n IN pair WHERE {{n_has_labels}} | elementId(n)] AS pair WHERE pair <> []
  RETURN collect(DISTINCT [pair[0], pair[-1]]) AS pairs
}
CALL (found) {
  UNWIND found AS pairs
  UNWIND pairs AS pair
  UNWIND pair AS n
  WITH DISTINCT n
  RETURN collect(elementId(n)) AS ids, collect({{n_count}}) AS counts
}
RETURN stamped, pairs, ids, counts
