// Compares each node's links with its fingerprint, and returns only the nodes that differ.
// Where no relationship starts outside the selection, a node's degree counts its incoming ones, which is faster.
WITH {{all_start_inside}} AS all_start_inside
MATCH (n{{labels}}) WHERE {{n_is_users}}
WITH all_start_inside, n SKIP $skip LIMIT $limit
CALL (n) {
  MATCH (n)-[r{{types}}]->(m) WHERE CASE WHEN {{m_is_selected}} THEN true END
  RETURN count(*) AS outgoing, count(CASE WHEN m = n THEN true END) AS loops,
         sum(CASE WHEN m <> n THEN coalesce({{r_weight}}, 1.0) * coalesce(m.{{salt}}, 1.0) END) AS mix
}
WITH n, mix, n.{{seen}} AS seen, outgoing - 2 * loops + CASE
  WHEN all_start_inside THEN COUNT { (n)<-[{{types}}]-() }
  ELSE COUNT { (n)<-[{{types}}]-(m) WHERE CASE WHEN {{m_is_selected}} THEN true END }
END AS links
RETURN count(seen) AS placed, sum(seen[1]) AS volume,
       collect(CASE
         WHEN seen IS NULL THEN CASE WHEN links > 0 OR n.{{salt}} IS NOT NULL THEN elementId(n) END
         WHEN links = seen[0] AND abs(mix - seen[2]) <= $tolerance * seen[2] AND n.{{primary}} IS NOT NULL THEN null
         ELSE elementId(n)
       END) AS changed
