// The same for an analysis whose nodes hold no properties.
MATCH (n{{labels}})-[:IN_COMMUNITY]->(s:CommunitySummary {analysis: {{analysis}}})
RETURN s.id AS community, count(*) AS size, collect({{n_name}})[..5] AS examples
ORDER BY size DESC LIMIT 10
