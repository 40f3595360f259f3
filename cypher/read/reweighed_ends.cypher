// Of the nodes that relationships from these lead to, those whose link weight differs from their fingerprint's.
UNWIND $page.ids AS id
MATCH (start) WHERE elementId(start) = id
MATCH (start)-[{{types}}]->(n)
WITH DISTINCT n
WITH n, n.{{seen}} AS seen WHERE seen IS :: LIST<FLOAT NOT NULL> NOT NULL
CALL (n) {
  {{links_of_n}}
  RETURN sum(weight) AS strength
}
RETURN collect(CASE WHEN abs(strength - seen[1]) > $tolerance * seen[1] THEN elementId(n) END) AS ids
