// The communities, of all levels, whose summary differs from what their members hold, and the totals of the graph.
CALL () {
  MATCH (n{{labels}}) WHERE {{n_is_users}} AND n.{{salt}} IS NOT NULL
  {{if_n}}
  WITH n.{{all}} AS ids, count(*) AS size, sum(n.{{seen}}[1]) AS volume
  CALL (ids) {
    UNWIND ids AS id
    OPTIONAL MATCH (s:CommunitySummary {analysis: $name, id: id})
    UNWIND [id] + coalesce(s.ancestors, []) AS holder
    RETURN DISTINCT holder AS id, holder <> id AS is_upper
  }
  RETURN id, is_upper, sum(size) AS size, sum(volume) AS volume, null AS summary
  UNION ALL
  MATCH (s:CommunitySummary {analysis: $name}) WHERE s.id IS NOT NULL
  RETURN s.id AS id, false AS is_upper, 0 AS size, 0.0 AS volume, {{summary_row}} AS summary
  UNION ALL
  MATCH (s:CommunityUpperSummary {analysis: $name}) WHERE s.id IS NOT NULL
  RETURN s.id AS id, true AS is_upper, 0 AS size, 0.0 AS volume, {{upper_row}} AS summary
}
WITH id, is_upper, sum(size) AS size, sum(volume) AS volume, head(collect(summary)) AS summary
WHERE summary IS NULL OR size <> summary[1] OR abs(volume - summary[2]) > $tolerance * volume
WITH collect([is_upper, id, size, volume, summary]) AS counted
CALL () {
  MATCH (n{{labels}}) WHERE {{n_is_users}} AND n.{{salt}} IS NOT NULL
  {{if_n}}
  WITH n.{{seen}} AS seen
  RETURN [count(seen), sum(seen[0]), sum(seen[1])] AS totals
}
RETURN counted, totals
