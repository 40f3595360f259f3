// Some nodes with their links, what their neighbours hold, and if asked the summaries of all their communities.
// A hub that is not insisted on comes with its count of links in place of them.
CALL () {
  UNWIND $page.ids AS id
  MATCH (n) WHERE elementId(n) = id
  RETURN n
  UNION
  // By key, among the placed nodes: the index on the key and the community holds those.
  {{find_placed}}
}
WITH n WHERE CASE WHEN {{n_has_labels}} THEN true END
{{if_n}}
WITH n, CASE WHEN n.{{seen}} IS :: LIST<FLOAT NOT NULL> NOT NULL AND n.{{seen}}[0] >= $page.hub_links
                  AND NOT elementId(n) IN $page.insisted THEN COUNT { (n)-[{{types}}]-() } ELSE -1 END AS degree
WITH collect(n) AS nodes, collect(degree) AS degrees
CALL (nodes, degrees) {
  UNWIND [i IN range(0, size(nodes) - 1) WHERE degrees[i] < 0] AS i
  WITH i, nodes[i] AS n
  MATCH (n)-[r{{types}}]-(m) WHERE m <> n AND CASE WHEN {{m_has_labels}} THEN true END
  {{if_m}} {{if_r}}
  WITH i, r, m LIMIT $page.limit
  RETURN collect(i) AS starts, collect(elementId(m)) AS ends, collect(coalesce({{r_weight}}, $missing)) AS weights,
         collect(endNode(r) = m) AS outgoing, collect(DISTINCT m) AS others
}
WITH starts, ends, weights, outgoing, degrees,
     [n IN nodes | [elementId(n), {{n_key}}, CASE WHEN {{n_key}} IS NULL THEN COUNT { (n)--() } END, {{n_extra}},
                    n.{{primary}}, n.{{all}}, n.{{scores}}, n.{{salt}}, n.{{seen}}, {{n_levels_fit}}]] AS nodes,
     [[n IN others | elementId(n)], [n IN others | {{n_key}}], [n IN others | n.{{salt}}], [n IN others | n.{{all}}]] AS others
CALL (nodes, others) {
  UNWIND CASE WHEN $page.with_summaries THEN [node IN nodes | node[5]] + others[3] END AS ids
  UNWIND ids AS id
  WITH DISTINCT id
  MATCH (s:CommunitySummary {analysis: $name, id: id})
  RETURN collect({{summary_row}}) AS summaries
}
CALL (summaries) {
  UNWIND summaries AS summary
  UNWIND summary[5] AS id
  WITH DISTINCT id
  MATCH (s:CommunityUpperSummary {analysis: $name, id: id})
  RETURN collect({{upper_row}}) AS upper
}
RETURN nodes, degrees, starts, ends, weights, outgoing, others, summaries, upper
