// Compares each node's links with its fingerprint, and returns only the nodes that differ.
// Where no relationship starts outside the selection, a node's degree counts its incoming ones, which is faster.
MATCH (n{{labels}}) WHERE {{n_is_users}}
{{if_n}}
WITH n SKIP $skip LIMIT $size + $overlap
WITH collect(n) AS nodes
CALL (nodes) {
  WITH nodes, {{all_start_inside}} AS all_start_inside
  UNWIND range(0, size(nodes) - 1) AS i
  WITH all_start_inside, nodes[i] AS n, i < $size AS counts
  CALL (n) {
    MATCH (n)-[r{{types}}]->(m) WHERE CASE WHEN {{m_has_labels}} THEN true END
    {{if_m}} {{if_r}}
    WITH m = n AS is_loop, coalesce({{r_weight}}, 1.0) AS weight, coalesce(m.{{salt}}, 1.0) AS salt
    WITH is_loop, CASE WHEN is_loop THEN 0.0 WHEN 0 <= weight <= $heaviest THEN weight * salt END AS term
    RETURN count(*) AS outgoing, count(CASE WHEN is_loop THEN true END) AS loops, count(term) AS good, sum(term) AS mix
  }
  CALL (n, all_start_inside) {
    WITH n WHERE NOT all_start_inside
    MATCH (n)<-[r{{types}}]-(m) WHERE CASE WHEN {{m_has_labels}} THEN true END
    {{if_m}} {{if_r}}
    RETURN count(*) AS incoming
  }
  WITH n, counts, mix, n.{{seen}} AS seen, outgoing - good AS bad,
       outgoing - 2 * loops + CASE WHEN all_start_inside THEN COUNT { (n)<-[{{types}}]-() } ELSE incoming END AS links
  RETURN count(CASE WHEN counts THEN seen END) AS placed, sum(CASE WHEN counts THEN seen[1] END) AS volume,
         sum(CASE WHEN counts THEN bad END) AS bad, min(CASE WHEN bad > 0 THEN elementId(n) END) AS at_bad,
         collect(CASE
           WHEN seen IS NULL THEN CASE WHEN links > 0 OR n.{{salt}} IS NOT NULL THEN elementId(n) END
           WHEN links = seen[0] AND abs(mix - seen[2]) <= $tolerance * seen[2] AND {{n_is_intact}} THEN null
           ELSE elementId(n)
         END) AS changed,
         collect(CASE WHEN links <> seen[0] THEN
           CASE WHEN abs(mix - seen[2]) <= $tolerance * seen[2] AND {{n_is_intact}} THEN elementId(n) END
         END) AS only_ends
}
RETURN placed, volume, bad, at_bad, changed, only_ends,
       [n IN nodes[..$overlap] | elementId(n)] AS head, [n IN nodes[$size..] | elementId(n)] AS tail
