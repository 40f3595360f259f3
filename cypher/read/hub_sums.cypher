// Each hub's present fingerprint. If a single change would account for it, the node at its other end is named too.
UNWIND $page.ids AS id
MATCH (n) WHERE elementId(n) = id
CALL (n) {
  {{links_of_n}}
  RETURN count(*) AS links, {{strength}} AS strength,
         sum(CASE WHEN endNode(r) = m THEN weight * coalesce(m.{{salt}}, 1.0) END) AS mix
}
WITH id, n, links, strength, mix, n.{{seen}} AS seen
CALL (n, links, strength, mix, seen) {
  WITH n, (mix - seen[2]) / (strength - seen[1]) AS salt WHERE links = seen[0] AND 1 < salt < 2
  MATCH (n)-[{{types}}]->(m) WHERE abs(m.{{salt}} - salt) < 1e-8
  RETURN collect(elementId(m)) AS ends
}
RETURN collect([id, [links, strength, mix], ends]) AS hubs
