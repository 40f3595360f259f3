// A comparison holds only within a type, so each kind of stamp has a range of its own, which an index can serve.
WITH datetime({epochMillis: $time}) AS since
// The time zone of a stamp that has none is not known.
WITH since, localdatetime(since - duration('PT12H')) AS local
CALL (since, local) {
  UNWIND [since, local, date(local)] AS least
  MATCH ()-[r{{one_type}}]->() WHERE r.{{stamp}} >= least
  RETURN r
  UNION
  // Seconds, milliseconds, microseconds or nanoseconds.
  UNWIND [0.001, 1.0, 1000.0, 1000000.0] AS unit
  MATCH ()-[r{{one_type}}]->() WHERE r.{{stamp}} >= $time * unit AND r.{{stamp}} < $time * unit * 2
  RETURN r
  UNION
  MATCH ()-[r{{one_type}}]->() WHERE r.{{stamp}} >= toString(date(local))
  RETURN r
  UNION
  // For counters, and clocks that are far behind.
  MATCH ()-[r{{one_type}}]->() WHERE r.{{stamp}} > $stamp
  RETURN r
}
WITH r LIMIT $most
RETURN collect([elementId(r), toStringOrNull(r.{{stamp}}) + ' ' + coalesce(toStringOrNull({{r_weight}}), ''),
                elementId(startNode(r)), elementId(endNode(r)), coalesce({{r_weight}}, 1.0)]) AS links
