// With `properties=False`, the nodes hold no lists to make their IN_COMMUNITY relationships from.
WITH $linked AS p
UNWIND range(0, size(p.ids) - 1) AS i
MATCH (n) WHERE elementId(n) = p.ids[i]
WITH p, n, i, CASE WHEN {{n_has_labels}} AND {{n_is_in_tenant}} THEN {{n_is_same}} END AS is_same
CALL (n) {
  MATCH (n)-[r:IN_COMMUNITY]->(s) WHERE CASE WHEN s:CommunitySummary THEN s.analysis = $name END
  DELETE r
}
WITH p, n, i WHERE is_same AND i + 1 < size(p.firsts)
UNWIND range(p.firsts[i], p.firsts[i + 1] - 1) AS at
WITH n, p.communities[at] AS community, p.scores[at] AS score, at = p.firsts[i] AS primary, p.serials[i] AS serial
MATCH (s:CommunitySummary {analysis: $name, id: community})
CREATE (n)-[:IN_COMMUNITY {score: score, primary: primary, serial: CASE WHEN primary AND serial > 0 THEN serial END}]->(s)
