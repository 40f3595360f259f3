// Makes each node's IN_COMMUNITY relationships agree with its properties.
UNWIND $linked.ids AS id
MATCH (n) WHERE elementId(n) = id
CALL (n) {
  MATCH (n)-[r:IN_COMMUNITY]->(s) WHERE CASE WHEN s:CommunitySummary THEN s.analysis = $name END
  DELETE r
}
WITH n WHERE {{n_has_lists}}
UNWIND range(0, size(n.{{all}}) - 1) AS i
WITH n, n.{{all}}[i] AS community, n.{{scores}}[i] AS score
MATCH (s:CommunitySummary {analysis: $name, id: community})
CREATE (n)-[:IN_COMMUNITY {score: score}]->(s)
