// Compares each node's links with its fingerprint, and returns only the nodes that differ.
// The first pass does the least that it can for each link, and also picks nodes that have only a loop or a bad weight.
MATCH (n{{labels}}) WHERE {{n_is_users}}
{{if_n}}
WITH n SKIP $skip LIMIT $size + $overlap
WITH collect(n) AS nodes
CALL (nodes) {
  UNWIND range(0, size(nodes) - 1) AS i
  WITH i, nodes[i] AS n
  CALL (n) {
    MATCH (n)-[r{{types}}]->(m) WHERE {{end_is_inside}}
    {{if_m}} {{if_r}}
    RETURN count(*) AS outgoing, sum({{quick_weight}} * coalesce(m.{{salt}}, 1.0)) AS mix
  }
  {{incoming}}
  WITH i, n, mix, outgoing, incoming, n.{{seen}} AS seen
  RETURN count(CASE WHEN i < $size THEN seen END) AS placed, sum(CASE WHEN i < $size THEN seen[1] END) AS volume,
         collect(CASE WHEN outgoing + incoming = seen[0] AND {{n_mix_agrees}} THEN null ELSE [i, incoming] END) AS picked
}
CALL (nodes, picked) {
  UNWIND picked AS pick
  WITH nodes[pick[0]] AS n, pick[0] < $size AS counts, pick[1] AS incoming
  CALL (n) {
    MATCH (n)-[r{{types}}]->(m) WHERE {{end_is_inside}}
    {{if_m}} {{if_r}}
    WITH m = n AS is_loop, coalesce({{r_weight}}, 1.0) AS weight, coalesce(m.{{salt}}, 1.0) AS salt
    WITH is_loop, CASE WHEN is_loop THEN 0.0 WHEN 0 <= weight <= $heaviest THEN weight * salt END AS term
    RETURN count(*) AS outgoing, count(CASE WHEN is_loop THEN true END) AS loops, count(term) AS good, sum(term) AS mix
  }
  WITH n, counts, mix, n.{{seen}} AS seen, outgoing - good AS bad, outgoing - 2 * loops + incoming AS links
  RETURN sum(CASE WHEN counts THEN bad END) AS bad, min(CASE WHEN bad > 0 THEN elementId(n) END) AS at_bad,
         collect(CASE
           WHEN seen IS NULL THEN CASE WHEN links > 0 OR n.{{salt}} IS NOT NULL THEN elementId(n) END
           WHEN links = seen[0] AND {{n_mix_agrees}} THEN null
           ELSE elementId(n)
         END) AS changed
}
RETURN placed, volume, bad, at_bad, changed,
       [n IN nodes[..$overlap] | elementId(n)] AS head, [n IN nodes[$size..] | elementId(n)] AS tail
